// Bundles src/ into dist/: a flat folder of files that the daemon serves as they are.
import {
  copyFileSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { gzipSync } from "node:zlib";
import { build } from "esbuild";

// Built aside, so that a failed build leaves no half of a page that make would take for whole.
const draft = "dist.new";

/** The licence of every package that has code or a font in the bundle. */
function licences(metafile) {
  const folders = Object.values(metafile.outputs)
    .flatMap((output) => Object.keys(output.inputs))
    .map((input) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(input)?.[0])
    .filter(Boolean);
  const notices = [...new Set(folders)].sort().map((folder) => {
    const about = JSON.parse(readFileSync(`${folder}/package.json`, "utf8"));
    const file = readdirSync(folder).find((entry) => /^licen[cs]e/i.test(entry));
    const terms = file
      ? readFileSync(`${folder}/${file}`, "utf8").trim()
      : `Copyright ${about.author}. Under the ${about.license} licence, whose text is in this file.`;
    return `${about.name} ${about.version}\n\n${terms}\n`;
  });
  return ["Abut's web page includes these works.\n", ...notices].join(`\n${"-".repeat(78)}\n\n`);
}

rmSync(draft, { recursive: true, force: true });
const { metafile } = await build({
  entryPoints: { app: "src/main.tsx" },
  outdir: draft,
  bundle: true,
  minify: true,
  metafile: true,
  format: "esm",
  target: ["chrome111", "firefox115", "safari16.4"],
  loader: { ".woff2": "file" },
  assetNames: "[name]",
  legalComments: "none",
  banner: { js: "/* Third-party notices: licences.txt */" },
  logLevel: "warning",
});
writeFileSync(`${draft}/licences.txt`, licences(metafile));
for (const name of ["icon.svg", "index.html"]) {
  copyFileSync(`src/${name}`, `${draft}/${name}`);
}
// For browsers that accept gzip.
for (const name of ["app.css", "app.js"]) {
  writeFileSync(`${draft}/${name}.gz`, gzipSync(readFileSync(`${draft}/${name}`), { level: 9 }));
}
rmSync("dist", { recursive: true, force: true });
renameSync(draft, "dist");
