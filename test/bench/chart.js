const [WIDTH, LABELS, BARS, ROW] = [760, 250, 440, 22];
const OURS = "#0b6bcb";
const THEIRS = "#9aa4b0";

/**
 * Panels of horizontal bars, as SVG. A panel is a title and rows of label, value and whether it is
 * ours.
 */
export function barChart(panels) {
  let y = 8;
  const parts = [];
  for (const { title, rows } of panels) {
    parts.push(`<text x="12" y="${(y += ROW)}" font-weight="bold">${title}</text>`);
    const longest = Math.max(...rows.map(([, value]) => value));
    for (const [label, value, isOurs] of rows) {
      const length = Math.max(2, Math.round((BARS * value) / longest));
      parts.push(
        `<text x="${LABELS - 8}" y="${(y += ROW)}" text-anchor="end">${label}</text>`,
        `<rect x="${LABELS}" y="${y - 13}" width="${length}" height="16" fill="${isOurs ? OURS : THEIRS}"/>`,
        `<text x="${LABELS + length + 6}" y="${y}">${value.toPrecision(2)}</text>`,
      );
    }
    y += 12;
  }
  return `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${y + 6}" font-family="sans-serif" font-size="13" fill="#1c2733">
<rect width="100%" height="100%" fill="#fff"/>
${parts.join("\n")}
</svg>
`;
}
