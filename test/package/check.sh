#!/usr/bin/env bash
# Installs the package in an empty folder and uses it: from `npm pack`, or with "git" from HEAD.
set -euo pipefail
root=$(cd "$(dirname "$0")/../.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

if [ "${1:-pack}" = git ]; then
  source="git+file://$root"
else
  (cd "$root" && npm pack --silent --pack-destination "$work" >/dev/null)
  source=$(echo "$work"/*.tgz)
fi
mkdir "$work/user" && cd "$work/user"
echo '{ "type": "module", "private": true }' >package.json
npm install --silent --prefer-offline "$source"

npx ltrw infer complete-graph --domain 10 --param W=-1 | grep -F -- '-1.52435183'
npx ltrw run runtime --domain 3 --method ltrw-l --report --explore
test -s results/runtime.csv -a -s results/runtime.png -a -s results/index.html -a -s results/explore.html

cat >use.ts <<'TS'
import { infer, parseModel, type Result } from "lifted-trw";

const model = parseModel("coin = 3\nHeads(coin)\nW Heads(x)");
const result: Result = await infer(model, { params: { W: 1 }, optimizer: "frank-wolfe" });
if (Math.abs(result.marginals["Heads(x)"] - 0.731059) > 1e-4) throw new Error("wrong marginal");
// @ts-expect-error: method names are typed.
await infer(model, { method: "best" }).catch(() => undefined);
TS
"$root/node_modules/.bin/tsc" --strict --module nodenext --target es2022 use.ts
node use.js
echo "The installed package works."
