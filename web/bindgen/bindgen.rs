//! Writes NAME.js, NAME.d.ts and NAME_bg.wasm, as `wasm-bindgen --target web` would:
//! `bindgen WASM FOLDER NAME [--resettable] [--keep-names]`.

use std::error::Error;

use wasm_bindgen_cli_support::Bindgen;

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [wasm, folder, name, flags @ ..] = &arguments[..] else {
        return Err("usage: bindgen WASM FOLDER NAME [--resettable] [--keep-names]".into());
    };
    let has = |flag: &str| flags.iter().any(|given| given == flag);
    Bindgen::new()
        .input_path(wasm)
        .out_name(name)
        .web(true)?
        .typescript(true)
        // The package finds its own file, in ways that bundlers and Node need.
        .omit_default_module_path(has("--resettable"))
        .reset_state_function(has("--resettable"))
        .remove_name_section(!has("--keep-names"))
        .remove_producers_section(true)
        .generate(folder)?;
    Ok(())
}
