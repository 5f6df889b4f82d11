// Compares the public API with the reports in test/api or, with --update, rewrites them.
import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { Extractor, ExtractorConfig } from "@microsoft/api-extractor";

const { exports } = JSON.parse(readFileSync("package.json", "utf8"));
const entries = Object.entries(exports).filter(([, conditions]) => typeof conditions === "object");

for (const [subpath, conditions] of entries) {
  const { types } = conditions.default;
  const config = ExtractorConfig.prepare({
    packageJsonFullPath: resolve("package.json"),
    configObjectFullPath: undefined,
    configObject: {
      projectFolder: resolve("."),
      mainEntryPointFilePath: resolve(types),
      newlineKind: "lf",
      compiler: {
        overrideTsconfig: {
          files: [resolve(types)],
          compilerOptions: {
            module: "NodeNext",
            lib: ["ES2022", "DOM"],
            types: [],
            skipLibCheck: true,
          },
        },
      },
      apiReport: {
        enabled: true,
        reportFileName: subpath.slice(2) || "main",
        reportFolder: resolve("test/api"),
        reportTempFolder: resolve("node_modules/.cache/api"),
      },
      messages: { compilerMessageReporting: { default: { logLevel: "error" } } },
    },
  });
  const { succeeded } = Extractor.invoke(config, {
    localBuild: process.argv.includes("--update"),
    messageCallback: (message) => (message.handled = message.logLevel === "info"),
  });
  if (!succeeded) {
    console.error(
      `The API of ${subpath} has changed. If that is meant, run: npm run api -- --update`,
    );
    process.exitCode = 1;
  }
}
