//! 3MF 1.3: an object for each part, and a build item for each instance.

use std::io::{self, BufWriter, Cursor, Write};

use glam::{DAffine3, DVec3};
use rustc_hash::FxHashMap;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

use super::names::{Unique, xml};
use crate::{Colour, EdgeReport, Instance, Mesh, Unit};

const DECLARATION: &str = r#"<?xml version="1.0" encoding="UTF-8"?>"#;

const CONTENT_TYPES: &str = r#"<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types">
<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>
<Default Extension="model" ContentType="application/vnd.ms-package.3dmanufacturing-3dmodel+xml"/>
</Types>"#;

const RELATIONSHIPS: &str = r#"<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">
<Relationship Id="model" Target="/3D/3dmodel.model" Type="http://schemas.microsoft.com/3dmanufacturing/2013/01/3dmodel"/>
</Relationships>"#;

/// The resource that has all colours. The objects are numbered on from it.
const MATERIALS: usize = 1;

/// Past this many triangles the model's text may need the larger form of zip.
const MANY_TRIANGLES: usize = 20_000_000;

type Rgba = Option<[u8; 4]>;

pub(super) fn write(mesh: &Mesh, out: &mut impl Write) -> io::Result<()> {
    // In memory first, since not every reader takes an archive that was written without going back.
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    let options =
        SimpleFileOptions::default().compression_method(CompressionMethod::Deflated).compression_level(Some(3));
    for (name, text) in [("[Content_Types].xml", CONTENT_TYPES), ("_rels/.rels", RELATIONSHIPS)] {
        zip.start_file(name, options)?;
        writeln!(zip, "{DECLARATION}\n{text}")?;
    }
    let is_large = mesh.parts().iter().map(|part| part.triangles.len()).sum::<usize>() > MANY_TRIANGLES;
    zip.start_file("3D/3dmodel.model", options.large_file(is_large))?;
    let mut text = BufWriter::with_capacity(1 << 16, &mut zip);
    write_model(mesh, &mut text)?;
    text.into_inner()?;
    out.write_all(zip.finish()?.get_ref())
}

fn write_model(mesh: &Mesh, out: &mut impl Write) -> io::Result<()> {
    let unit = match mesh.scene().unit() {
        None | Some(Unit::Millimetre) => "millimeter",
        Some(Unit::Centimetre) => "centimeter",
        Some(Unit::Metre) => "meter",
        Some(Unit::Inch) => "inch",
        Some(Unit::Foot) => "foot",
    };
    writeln!(out, "{DECLARATION}")?;
    writeln!(out, r#"<model unit="{unit}" xmlns="http://schemas.microsoft.com/3dmanufacturing/core/2015/02">"#)?;
    writeln!(out, "<metadata name=\"Application\">Loftsman</metadata>\n<resources>")?;
    let palette = write_materials(mesh, out)?;

    let (mut objects, mut items) = (FxHashMap::default(), Vec::new());
    for (instance, part) in mesh.instances().filter(|(_, part)| !part.triangles.is_empty()) {
        let (key, next) =
            ((instance.part(), instance.colour().map(Colour::rgba), instance.is_mirrored()), objects.len());
        let object = *objects.entry(key).or_insert(next);
        if object == next {
            let kind = if part.edge_report() == EdgeReport::default() { "model" } else { "surface" };
            write!(out, r#"<object id="{}" type="{kind}""#, MATERIALS + 1 + object)?;
            write_object(mesh, instance, &palette, out)?;
        }
        items.push((instance, MATERIALS + 1 + object));
    }
    writeln!(out, "</resources>\n<build>")?;
    // Readers take items with one number for one item.
    let mut numbers = Unique::default();
    for (instance, object) in items {
        write!(out, r#"<item objectid="{object}""#)?;
        let transform = instance.transform() * DAffine3::from_scale(flip(instance));
        if transform != DAffine3::IDENTITY {
            write!(
                out,
                r#" transform="{}""#,
                transform.to_cols_array().map(|value| format!("{:?}", value + 0.0)).join(" ")
            )?;
        }
        match mesh.scene().nodes()[instance.node().index()].label() {
            "" => writeln!(out, "/>")?,
            label => writeln!(out, r#" partnumber="{}"/>"#, numbers.numbered(&xml(label)))?,
        }
    }
    writeln!(out, "</build>\n</model>")
}

/// Gives each colour's index; none if nothing has a colour.
fn write_materials(mesh: &Mesh, out: &mut impl Write) -> io::Result<FxHashMap<Rgba, usize>> {
    let palette = Some(mesh.palette()).filter(|palette| palette.iter().any(Option::is_some)).unwrap_or_default();
    if !palette.is_empty() {
        writeln!(out, r#"<basematerials id="{MATERIALS}">"#)?;
        for hex in palette.iter().map(|colour| colour.unwrap_or(Colour::PLAIN).hex()) {
            writeln!(out, r##"<base name="{hex}" displaycolor="#{hex}"/>"##)?;
        }
        writeln!(out, "</basematerials>")?;
    }
    Ok(palette.into_iter().map(|colour| colour.map(Colour::rgba)).zip(0..).collect())
}

/// Readers differ on a transform that mirrors, so a mirrored instance has an object that is mirrored already.
fn flip(instance: &Instance) -> DVec3 {
    DVec3::ONE.with_x(if instance.is_mirrored() { -1.0 } else { 1.0 })
}

/// From the middle of its opening tag.
fn write_object(
    mesh: &Mesh,
    instance: &Instance,
    palette: &FxHashMap<Rgba, usize>,
    out: &mut impl Write,
) -> io::Result<()> {
    let (part, facts) = (&mesh.parts()[instance.part().index()], mesh.facts_of(instance.part()));
    let runs = facts.filled_runs().map(|(triangles, looks)| {
        (triangles, palette.get(&looks.colour.or(instance.colour()).map(Colour::rgba)).copied())
    });
    let usual = runs.clone().next().and_then(|run| run.1);
    if !facts.name.is_empty() {
        write!(out, r#" name="{}""#, xml(&facts.name))?;
    }
    usual.iter().try_for_each(|index| write!(out, r#" pid="{MATERIALS}" pindex="{index}""#))?;
    writeln!(out, ">\n<mesh>\n<vertices>")?;
    let weld = part.weld();
    for point in weld.first_vertex.iter().map(|&vertex| part.positions[vertex as usize] * flip(instance) + 0.0) {
        writeln!(out, r#"<vertex x="{:?}" y="{:?}" z="{:?}"/>"#, point.x, point.y, point.z)?;
    }
    writeln!(out, "</vertices>\n<triangles>")?;
    let order = if instance.is_mirrored() { [0, 2, 1] } else { [0, 1, 2] };
    for (triangles, index) in runs {
        let own = index.filter(|_| index != usual).map(|index| format!(r#" pid="{MATERIALS}" p1="{index}""#));
        for triangle in &part.triangles[triangles] {
            let [a, b, c] = order.map(|corner| weld.position_of[triangle[corner] as usize]);
            // The format allows no triangle with two corners at one place, and it covers nothing.
            if a != b && b != c && c != a {
                writeln!(out, r#"<triangle v1="{a}" v2="{b}" v3="{c}"{}/>"#, own.as_deref().unwrap_or_default())?;
            }
        }
    }
    writeln!(out, "</triangles>\n</mesh>\n</object>")
}
