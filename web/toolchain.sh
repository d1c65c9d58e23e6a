# Shell functions that build Rust for the browser. Source this file, call find_toolchain, and then crate_to_wasm.

top=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
target=${CARGO_TARGET_DIR:-$top/target}
mkdir -p "$target"
target=$(cd "$target" && pwd)
wasm_target=wasm32-unknown-unknown
# conda-forge has no wasm32 library for the oldest Rust that the crate supports.
conda_rust=1.96.0

has_wasm_target() {
  local folder
  folder=$("$1" --print target-libdir --target $wasm_target 2>/dev/null) && [[ -d $folder ]]
}

# Chooses a Rust that has the wasm32 target: the one in the folder $LOFTSMAN_WASM_TOOLCHAIN, or the usual one with the
# target added by rustup, or else conda-forge's, which micromamba puts under target/.
find_toolchain() {
  local conda=$target/wasm-toolchain
  if [[ ${LOFTSMAN_WASM_TOOLCHAIN:-} ]]; then
    toolchain=$(cd "$LOFTSMAN_WASM_TOOLCHAIN" && pwd)
  elif has_wasm_target rustc; then
    toolchain=
  elif has_wasm_target "$conda/bin/rustc"; then
    toolchain=$conda
  elif command -v rustup >/dev/null && rustup target add $wasm_target && has_wasm_target rustc; then
    toolchain=
  elif command -v micromamba >/dev/null; then
    echo "rustup cannot add $wasm_target, so Rust $conda_rust comes from conda-forge" >&2
    micromamba create --quiet --yes --prefix "$conda" --override-channels --channel conda-forge \
      rust=$conda_rust rust-std-$wasm_target=$conda_rust >&2
    toolchain=$conda
  else
    echo "error: no Rust has the target $wasm_target. Add it with rustup, install micromamba, or set" \
      "LOFTSMAN_WASM_TOOLCHAIN to the folder that holds such a bin/rustc." >&2
    return 1
  fi
  if [[ $toolchain ]] && ! has_wasm_target "$toolchain/bin/rustc"; then
    echo "error: $toolchain/bin/rustc is missing, or lacks the target $wasm_target" >&2
    return 1
  fi
}

# Runs that toolchain's cargo in the workspace of web/. It builds in a folder of its own, so that two versions of
# Rust do not undo each other's work.
wasm_cargo() (
  cd "$top/web"
  if [[ $toolchain ]]; then
    # conda's Rust asks for conda's linker, which works only in an activated environment.
    host=$("$toolchain/bin/rustc" --print host-tuple | tr 'a-z-' 'A-Z_')
    export PATH=$toolchain/bin:$PATH "CARGO_TARGET_${host}_LINKER=cc"
  fi
  CARGO_TARGET_DIR=$target/wasm cargo "$@"
)

# crate_to_wasm CRATE PROFILE FOLDER NAME [FLAG...] writes NAME.js, NAME.d.ts and NAME_bg.wasm, as `wasm-bindgen --target
# web` would. The flags are those of bindgen/bindgen.rs, and $LOFTSMAN_WASM_PROFILE may name another Cargo profile.
crate_to_wasm() {
  local crate=$1 profile=${LOFTSMAN_WASM_PROFILE:-$2} folder=$3 name=$4
  # The stack is twice that of a native thread. Panics name their files, but not the builder's home.
  local flags=(-Ctarget-feature=+simd128 -Clink-arg=-zstack-size=4194304
               "--remap-path-prefix=${CARGO_HOME:-$HOME/.cargo}/registry/src=" "--remap-path-prefix=$top/=")
  mkdir -p "$folder"
  folder=$(cd "$folder" && pwd)
  CARGO_ENCODED_RUSTFLAGS=$(IFS=$'\x1f' && echo "${flags[*]}") \
    wasm_cargo build --locked --package "$crate" --lib --target $wasm_target --profile "$profile"
  wasm_cargo run --locked --quiet --package loftsman-bindgen --example bindgen -- \
    "$target/wasm/$wasm_target/${profile/#dev/debug}/${crate//-/_}.wasm" "$folder" "$name" "${@:5}"
}
