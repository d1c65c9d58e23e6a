//! Names a file that is of a kind which Loftsman does not read.

use super::text::Fault;

/// A file's kind shows within so many bytes.
const HEAD: usize = 4096;

const EXPORT: &str = "export it as STEP";
const UNPACK: &str = "unpack it first";
const NO_MODEL: &str = "it holds no model";
const MESH: &str = "export it as STEP, or as OBJ, PLY or STL";

/// What a file is, and what to do about it.
type Kind = (&'static str, &'static str);

const OPEN_CASCADE: Kind = ("an OpenCASCADE BREP file", EXPORT);
const PARASOLID: Kind = ("a Parasolid file", EXPORT);
const ACIS: Kind = ("an ACIS file", EXPORT);
const CATIA: Kind = ("a CATIA file", EXPORT);
const DXF: Kind = ("a DXF drawing", EXPORT);
const HTML: Kind = ("an HTML page", "a download may have failed, or have saved the page that shows the file");

/// By how they start.
const SIGNATURES: &[(&[u8], Kind)] = &[
    (b"version https://git-lfs", ("a Git LFS pointer", "fetch the file itself with `git lfs pull`")),
    (b"/annex/objects/", ("a git-annex pointer", "fetch the file itself with `git annex get`")),
    (b"AutoCAD Binary DXF", DXF),
    (b"AC10", ("a DWG drawing", EXPORT)),
    (b"V5_CFV2", CATIA),
    (b"#UGC:", ("a Creo file", EXPORT)),
    (b"SPLMSSTR", ("an NX file", EXPORT)),
    (b"**ABCDEFGHIJKLMNOPQRSTUVWXYZ", PARASOLID),
    (b"ACIS BinaryFile", ACIS),
    (b"ASM BinaryFile", ACIS),
    (b"DBRep_DrawableShape", OPEN_CASCADE),
    (b"CASCADE Topology", OPEN_CASCADE),
    (b"Open CASCADE Topology", OPEN_CASCADE),
    (b"BLENDER", ("a Blender file", MESH)),
    (b"Kaydara FBX", ("an FBX file", MESH)),
    (b"glTF", ("a glTF file", MESH)),
    (b"#VRML", ("a VRML file", MESH)),
    (b"%PDF-", ("a PDF document", EXPORT)),
    (b"\x89PNG", ("a PNG image", NO_MODEL)),
    (b"\xff\xd8\xff", ("a JPEG image", NO_MODEL)),
    (b"GIF8", ("a GIF image", NO_MODEL)),
    (b"II*\0", ("a TIFF image", NO_MODEL)),
    (b"MM\0*", ("a TIFF image", NO_MODEL)),
];

/// Many systems keep their files in these, so a name's ending tells more.
const CONTAINERS: &[(&[u8], Kind)] = &[
    (b"\x1f\x8b", ("a gzip file", UNPACK)),
    (b"PK\x03\x04", ("a zip archive", UNPACK)),
    (b"7z\xbc\xaf", ("a 7z archive", UNPACK)),
    (b"Rar!", ("a RAR archive", UNPACK)),
    (b"\xfd7zXZ", ("an xz file", UNPACK)),
    (b"\x28\xb5\x2f\xfd", ("a Zstandard file", UNPACK)),
    (b"BZh", ("a bzip2 file", UNPACK)),
    (b"\xd0\xcf\x11\xe0", ("a compound document, as SolidWorks, Inventor and Solid Edge write", EXPORT)),
    (b"<?xml", ("an XML document", EXPORT)),
];

const ENDINGS: &[(&[&str], Kind)] = &[
    (&["sldprt", "sldasm", "slddrw"], ("a SolidWorks file", EXPORT)),
    (&["ipt", "iam", "idw"], ("an Inventor file", EXPORT)),
    (&["catpart", "catproduct", "cgr", "3dxml"], CATIA),
    (&["prt"], ("an NX or Creo part", EXPORT)),
    (&["asm"], ("a Creo or Solid Edge assembly", EXPORT)),
    (&["par", "psm"], ("a Solid Edge file", EXPORT)),
    (&["f3d", "f3z"], ("a Fusion file", EXPORT)),
    (&["fcstd"], ("a FreeCAD file", EXPORT)),
    (&["x_t", "x_b", "xmt_txt", "xmt_bin"], PARASOLID),
    (&["sat", "sab", "smt", "smb"], ACIS),
    (&["jt"], ("a JT file", EXPORT)),
    (&["brep", "brp"], OPEN_CASCADE),
    (&["scad"], ("an OpenSCAD program", "export it as STL, or as STEP by way of FreeCAD")),
    (&["slvs"], ("a SolveSpace file", EXPORT)),
    (&["skp"], ("a SketchUp file", MESH)),
    (&["3mf"], ("a 3MF file", MESH)),
    (&["gltf"], ("a glTF file", MESH)),
    (&["dae"], ("a COLLADA file", MESH)),
    (&["dxf"], DXF),
    (&["dwg"], ("a DWG drawing", EXPORT)),
];

fn fault((what, advice): Kind) -> Fault {
    Fault::whole(format!("this is {what}, which Loftsman does not read; {advice}"))
}

fn head(bytes: &[u8]) -> &[u8] {
    bytes[..bytes.len().min(HEAD)].strip_prefix(b"\xef\xbb\xbf").unwrap_or(&bytes[..bytes.len().min(HEAD)])
}

/// For a text that a reader could take for its own, and misread.
pub(super) fn check_text(text: &[u8]) -> Result<(), Fault> {
    let start = String::from_utf8_lossy(head(text)).trim_start().to_ascii_lowercase();
    let mut lines = start.lines().map(str::trim);
    let schema = start.split_once("file_schema").map(|(_, rest)| rest.trim_start_matches(['(', ' ', '\'', '\r', '\n']));
    let has_marker = |marker: &str| memchr::memmem::find(text, marker.as_bytes());
    if start.starts_with('<') && (start.contains("<!doctype html") || start.contains("<html")) {
        Err(fault(HTML))
    } else if matches!(lines.next(), Some("0" | "999")) && start.lines().any(|line| line.trim() == "section") {
        Err(fault(DXF))
    } else if schema.is_some_and(|schema| schema.starts_with("ifc")) {
        Err(fault(("an IFC building model", "export it as STEP AP203, AP214 or AP242")))
    } else if let Some(at) = text.starts_with(b"<<<<<<< ").then_some(0).or_else(|| Some(has_marker("\n<<<<<<< ")? + 1))
        && has_marker("\n>>>>>>> ").is_some()
    {
        let line = 1 + memchr::memchr_iter(b'\n', &text[..at]).count();
        Err(Fault::at(line, "the file has a merge conflict; resolve it, or check out one of its versions"))
    } else {
        Ok(())
    }
}

/// What a file is that no reader could read, if that is known.
pub(super) fn named(bytes: &[u8], name: &str) -> Option<Fault> {
    let head = head(bytes).trim_ascii_start();
    let by_start = |table: &[(&[u8], Kind)]| table.iter().find(|row| head.starts_with(row.0)).map(|row| row.1);
    let mentions = |words: &str| memchr::memmem::find(head, words.as_bytes()).is_some();
    let by_header = || match () {
        () if head.starts_with(b"Version ") && mentions(" JT") => Some(("a JT file", EXPORT)),
        () if head.first().is_some_and(u8::is_ascii_digit) && mentions(" ACIS ") => Some(ACIS),
        () => None,
    };
    // Creo numbers its versions, as in `bolt.prt.3`.
    let name =
        name.trim_end_matches(|c: char| c.is_ascii_digit()).strip_suffix('.').unwrap_or(name).to_ascii_lowercase();
    let by_ending = || {
        let ending = name.rsplit_once('.')?.1;
        ENDINGS.iter().find(|row| row.0.contains(&ending)).map(|row| row.1)
    };
    let kind = by_start(SIGNATURES).or_else(by_header).or_else(by_ending).or_else(|| by_start(CONTAINERS));
    let is_spoilt = name.ends_with(".3dm") && !head.is_empty() && !super::rhino::recognises(bytes);
    let spoilt = || Fault::whole("it is named as a Rhino file and does not start as one; it may be damaged");
    kind.map(fault).or_else(|| is_spoilt.then(spoilt))
}
