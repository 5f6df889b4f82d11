/** The blocks that a pattern can name (XML Schema 1.0 Part 2 §F.1.1), as Unicode 3.1 has them. */

/** Each starts where the one before ends, unless its start is given. */
const BLOCKS = `BasicLatin 7F Latin-1Supplement FF LatinExtended-A 17F LatinExtended-B 24F
  IPAExtensions 2AF SpacingModifierLetters 2FF CombiningDiacriticalMarks 36F Greek 3FF Cyrillic 4FF
  Armenian 530-58F Hebrew 5FF Arabic 6FF Syriac 74F Thaana 780-7BF Devanagari 900-97F Bengali 9FF
  Gurmukhi A7F Gujarati AFF Oriya B7F Tamil BFF Telugu C7F Kannada CFF Malayalam D7F Sinhala DFF
  Thai E7F Lao EFF Tibetan FFF Myanmar 109F Georgian 10FF HangulJamo 11FF Ethiopic 137F
  Cherokee 13A0-13FF UnifiedCanadianAboriginalSyllabics 167F Ogham 169F Runic 16FF Khmer 1780-17FF
  Mongolian 18AF LatinExtendedAdditional 1E00-1EFF GreekExtended 1FFF GeneralPunctuation 206F
  SuperscriptsandSubscripts 209F CurrencySymbols 20CF CombiningMarksforSymbols 20FF
  LetterlikeSymbols 214F NumberForms 218F Arrows 21FF MathematicalOperators 22FF
  MiscellaneousTechnical 23FF ControlPictures 243F OpticalCharacterRecognition 245F
  EnclosedAlphanumerics 24FF BoxDrawing 257F BlockElements 259F GeometricShapes 25FF
  MiscellaneousSymbols 26FF Dingbats 27BF BraillePatterns 2800-28FF CJKRadicalsSupplement 2E80-2EFF
  KangxiRadicals 2FDF IdeographicDescriptionCharacters 2FF0-2FFF CJKSymbolsandPunctuation 303F
  Hiragana 309F Katakana 30FF Bopomofo 312F HangulCompatibilityJamo 318F Kanbun 319F
  BopomofoExtended 31BF EnclosedCJKLettersandMonths 3200-32FF CJKCompatibility 33FF
  CJKUnifiedIdeographsExtensionA 4DB5 CJKUnifiedIdeographs 4E00-9FFF YiSyllables A48F
  YiRadicals A4CF HangulSyllables AC00-D7A3 HighSurrogates D800-DB7F HighPrivateUseSurrogates DBFF
  LowSurrogates DFFF PrivateUse F8FF CJKCompatibilityIdeographs FAFF
  AlphabeticPresentationForms FB4F ArabicPresentationForms-A FDFF CombiningHalfMarks FE20-FE2F
  CJKCompatibilityForms FE4F SmallFormVariants FE6F ArabicPresentationForms-B FEFE Specials FEFF
  HalfwidthandFullwidthForms FFEF Specials FFFD OldItalic 10300-1032F Gothic 1034F
  Deseret 10400-1044F ByzantineMusicalSymbols 1D000-1D0FF MusicalSymbols 1D1FF
  MathematicalAlphanumericSymbols 1D400-1D7FF CJKUnifiedIdeographsExtensionB 20000-2A6D6
  CJKCompatibilityIdeographsSupplement 2F800-2FA1F Tags E0000-E007F PrivateUse F0000-FFFFD
  PrivateUse 100000-10FFFD`;

/** The first and last characters of each part of a block. Empty if there is no such block. */
export function rangesOfBlock(wanted: string): [number, number][] {
  const ranges: [number, number][] = [];
  let last = -1;
  for (const [, name, start, end] of BLOCKS.matchAll(/(\S+) (?:(\w+)-)?(\w+)/g)) {
    const first = start ? parseInt(start, 16) : last + 1;
    last = parseInt(end, 16);
    if (name === wanted) ranges.push([first, last]);
  }
  return ranges;
}
