#!/bin/sh
# Install code-server from npm into a folder, for walk.py. It needs Node.js 20 with its headers.
# The package's own install script is not run: it builds native modules that the walk does not use.
set -eu
mkdir -p "${1:?name a folder}"
cd "$1"
top=$PWD
echo '{"private": true}' > package.json
npm install --ignore-scripts --no-audit code-server@4.96.4

for folder in lib/vscode lib/vscode/extensions; do
  cd "$top/node_modules/code-server/$folder"
  rm -f npm-shrinkwrap.json
  npm install --omit=dev --ignore-scripts --no-audit
done
ln -sfn node_modules "$top/node_modules/code-server/lib/vscode/node_modules.asar"

cd "$top"
npm_config_nodedir=$(node -p 'path.dirname(path.dirname(process.execPath))') npm rebuild argon2
