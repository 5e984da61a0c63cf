#!/usr/bin/env bash
# Installs the packed tarball outside the checkout and uses it, which shows a file or a dependency
# that the package lacks.
set -euo pipefail
cd "$(dirname "$0")/../.."

folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
npm pack --loglevel=error --pack-destination "$folder"
cd "$folder"
npm install --global --prefix . --prefer-offline --no-audit --no-fund --loglevel=error ./*.tgz

bin/ringwarden sandbox --tour
bin/ringwarden manifest --out apps --teams-app-id 11111111-1111-4111-8111-111111111111
bin/ringwarden scripts storage-cleanup --out scripts
bin/ringwarden lint scripts/detect.ps1
