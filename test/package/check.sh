#!/usr/bin/env bash
# Installs the package in an empty folder and uses it: from `npm pack`, or with "git" from HEAD.
# OTHER_NODES may list further Node programs, with colons between them. The same installed files then run under each.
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

cat >use.ts <<'TS'
import { infer, parseModel, type Result } from "lifted-trw";

const model = parseModel("coin = 3\nHeads(coin)\nW Heads(x)");
const result: Result = await infer(model, { params: { W: 1 }, optimizer: "frank-wolfe" });
if (Math.abs(result.marginals["Heads(x)"] - 0.731059) > 1e-4) throw new Error("wrong marginal");
// @ts-expect-error: method names are typed.
await infer(model, { method: "best" }).catch(() => undefined);
TS
"$root/node_modules/.bin/tsc" --strict --module nodenext --target es2022 use.ts

# The command finds Node on PATH, as it does for a user.
use() {
  local ltrw=node_modules/.bin/ltrw
  $ltrw infer complete-graph --domain 10 --param W=-1 | grep -F -- '-1.52435183'
  $ltrw infer complete-graph --param W=1 --optimizer frank-wolfe | grep -F 'upper bound'
  $ltrw query friends-smokers --param W=1 --time 5 | grep -F 'exact'
  rm -rf results
  $ltrw run runtime --domain 3 --method ltrw-l --formats png,pdf --report --explore >/dev/null
  for file in runtime.csv runtime.png runtime.pdf index.html explore.html; do test -s "results/$file"; done
  node use.js
  echo "The installed package works under Node $(node --version)."
}

use
IFS=: read -ra others <<<"${OTHER_NODES:-}"
for other in "${others[@]}"; do
  [ -x "$other" ] || { echo "OTHER_NODES names $other, which is no program" >&2; exit 2; }
  bin=$(mktemp -d -p "$work")
  ln -s "$other" "$bin/node"
  PATH="$bin:$PATH" use
done
