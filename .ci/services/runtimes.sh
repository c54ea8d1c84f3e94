# For test/runtimes.slow.test.ts, from the npm registry: the oldest Node of each line that package.json admits, the newest
# of all, some that are too old, and a Bun that lacks parts of Node.
runtimes_arch=$(node -p process.arch)
runtimes_newest=$(npm view node version)
runtimes_wanted=("bun-1.2.0@npm:@oven/bun-linux-${runtimes_arch/arm64/aarch64}@1.2.0")
for version in 12.22.12 18.20.8 21.7.3 22.2.0 20.19.0 22.3.0 $(seq -f %g.0.0 23 "${runtimes_newest%%.*}") "$runtimes_newest"; do
  runtimes_wanted+=("node-$version@npm:node-linux-$runtimes_arch@$version")
done
export SPACEFILL_RUNTIMES=${TMPDIR:-/tmp}/spacefill-runtimes/node_modules
npm install --prefix "${SPACEFILL_RUNTIMES%/*}" --no-save --ignore-scripts --no-bin-links --no-audit --no-fund --silent "${runtimes_wanted[@]}"
