//! 3MF 1.3: an object for each part, and a build item for each instance.

use std::fmt::Debug;
use std::io::{self, BufWriter, Cursor, Write};

use glam::{DAffine3, DVec3};
use quick_xml::Writer;
use quick_xml::events::{BytesDecl, BytesStart, BytesText, Event};
use rustc_hash::FxHashMap;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

use super::names::{Unique, printable};
use crate::{Colour, EdgeReport, Instance, Mesh, Unit};

const CONTENT_TYPES: &str = r#"<?xml version="1.0" encoding="UTF-8"?>
<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types">
<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>
<Default Extension="model" ContentType="application/vnd.ms-package.3dmanufacturing-3dmodel+xml"/>
</Types>"#;

const RELATIONSHIPS: &str = r#"<?xml version="1.0" encoding="UTF-8"?>
<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">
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
        writeln!(zip, "{text}")?;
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
    let mut xml = Writer::new_with_indent(out, b' ', 0);
    xml.write_event(Event::Decl(BytesDecl::new("1.0", Some("UTF-8"), None)))?;
    xml.create_element("model")
        .with_attributes([("unit", unit), ("xmlns", "http://schemas.microsoft.com/3dmanufacturing/core/2015/02")])
        .write_inner_content(|xml| {
            let application = xml.create_element("metadata").with_attribute(("name", "Application"));
            application.write_text_content(BytesText::new("Loftsman"))?;
            let mut items = Vec::new();
            within(xml, "resources", |xml| write_resources(mesh, xml).map(|written| items = written))?;
            within(xml, "build", |xml| write_items(mesh, &items, xml))
        })?;
    writeln!(xml.into_inner())
}

/// Writes an element that has children and no attributes.
fn within<W: Write>(
    xml: &mut Writer<W>,
    name: &str,
    children: impl FnOnce(&mut Writer<W>) -> io::Result<()>,
) -> io::Result<()> {
    xml.create_element(name).write_inner_content(children).map(drop)
}

/// Gives each instance with the number of its object.
fn write_resources<'a>(mesh: &'a Mesh, xml: &mut Writer<impl Write>) -> io::Result<Vec<(&'a Instance, usize)>> {
    let palette = write_materials(mesh, xml)?;
    let (mut objects, mut items) = (FxHashMap::default(), Vec::new());
    for (instance, _) in mesh.instances().filter(|(_, part)| !part.triangles.is_empty()) {
        let key = (instance.part(), instance.colour().map(Colour::rgba), instance.is_mirrored());
        let next = MATERIALS + 1 + objects.len();
        let id = *objects.entry(key).or_insert(next);
        if id == next {
            write_object(mesh, instance, id, &palette, xml)?;
        }
        items.push((instance, id));
    }
    Ok(items)
}

fn write_items(mesh: &Mesh, items: &[(&Instance, usize)], xml: &mut Writer<impl Write>) -> io::Result<()> {
    // Readers take items with one number for one item.
    let mut numbers = Unique::default();
    for (instance, object) in items {
        let mut item = xml.create_element("item").with_attribute(("objectid", &*object.to_string()));
        let transform = instance.transform() * DAffine3::from_scale(flip(instance));
        if transform != DAffine3::IDENTITY {
            let values = transform.to_cols_array().map(|value| format!("{:?}", value + 0.0));
            item = item.with_attribute(("transform", &*values.join(" ")));
        }
        let label = mesh.scene().nodes()[instance.node().index()].label();
        if !label.is_empty() {
            item = item.with_attribute(("partnumber", &*numbers.numbered(&printable(label))));
        }
        item.write_empty()?;
    }
    Ok(())
}

/// Gives each colour's index; none if nothing has a colour.
fn write_materials(mesh: &Mesh, xml: &mut Writer<impl Write>) -> io::Result<FxHashMap<Rgba, usize>> {
    let palette = Some(mesh.palette()).filter(|palette| palette.iter().any(Option::is_some)).unwrap_or_default();
    if !palette.is_empty() {
        let materials = xml.create_element("basematerials").with_attribute(("id", &*MATERIALS.to_string()));
        materials.write_inner_content(|xml| {
            for hex in palette.iter().map(|colour| colour.unwrap_or(Colour::PLAIN).hex()) {
                let base = xml.create_element("base").with_attribute(("name", &*hex));
                base.with_attribute(("displaycolor", &*format!("#{hex}"))).write_empty()?;
            }
            Ok(())
        })?;
    }
    Ok(palette.into_iter().map(|colour| colour.map(Colour::rgba)).zip(0..).collect())
}

/// Readers differ on a transform that mirrors, so a mirrored instance has an object that is mirrored already.
fn flip(instance: &Instance) -> DVec3 {
    DVec3::ONE.with_x(if instance.is_mirrored() { -1.0 } else { 1.0 })
}

fn write_object<W: Write>(
    mesh: &Mesh,
    instance: &Instance,
    id: usize,
    palette: &FxHashMap<Rgba, usize>,
    xml: &mut Writer<W>,
) -> io::Result<()> {
    let (part, facts) = (&mesh.parts()[instance.part().index()], mesh.facts_of(instance.part()));
    let runs = facts.filled_runs().map(|(triangles, looks)| {
        (triangles, palette.get(&looks.colour.or(instance.colour()).map(Colour::rgba)).copied())
    });
    let usual = runs.clone().next().and_then(|run| run.1);
    let weld = part.weld();

    let vertices = |xml: &mut Writer<W>| {
        let mut vertex = Row::new("vertex");
        weld.first_vertex.iter().try_for_each(|&first| {
            let point = part.positions[first as usize] * flip(instance) + 0.0;
            vertex.write(&[("x", point.x), ("y", point.y), ("z", point.z)], xml)
        })
    };
    let triangles = |xml: &mut Writer<W>| {
        let (mut row, order) = (Row::new("triangle"), if instance.is_mirrored() { [0, 2, 1] } else { [0, 1, 2] });
        for (triangles, index) in runs {
            for triangle in &part.triangles[triangles] {
                let [a, b, c] = order.map(|corner| weld.position_of[triangle[corner] as usize] as usize);
                match index.filter(|_| index != usual) {
                    // The format allows no triangle with two corners at one place, and it covers nothing.
                    _ if a == b || b == c || c == a => {}
                    Some(index) => {
                        row.write(&[("v1", a), ("v2", b), ("v3", c), ("pid", MATERIALS), ("p1", index)], xml)?
                    }
                    None => row.write(&[("v1", a), ("v2", b), ("v3", c)], xml)?,
                }
            }
        }
        Ok(())
    };

    let kind = if part.edge_report() == EdgeReport::default() { "model" } else { "surface" };
    let mut object = xml.create_element("object").with_attributes([("id", &*id.to_string()), ("type", kind)]);
    if !facts.name.is_empty() {
        object = object.with_attribute(("name", &*printable(&facts.name)));
    }
    if let Some(index) = usual {
        object = object.with_attributes([("pid", &*MATERIALS.to_string()), ("pindex", &index.to_string())]);
    }
    let children = |xml: &mut Writer<W>| {
        within(xml, "vertices", vertices)?;
        within(xml, "triangles", triangles)
    };
    object.write_inner_content(|xml| within(xml, "mesh", children)).map(drop)
}

/// An empty element whose attributes are numbers. A mesh has millions, so they share these buffers.
struct Row {
    element: BytesStart<'static>,
    number: Vec<u8>,
}

impl Row {
    fn new(name: &'static str) -> Self {
        Self { element: BytesStart::new(name), number: Vec::new() }
    }

    fn write(&mut self, attributes: &[(&str, impl Debug)], xml: &mut Writer<impl Write>) -> io::Result<()> {
        self.element.clear_attributes();
        for (key, value) in attributes {
            self.number.clear();
            write!(self.number, "{value:?}")?;
            // As bytes, it is not searched for characters to escape.
            self.element.push_attribute((key.as_bytes(), &self.number[..]));
        }
        xml.write_event(Event::Empty(self.element.borrow()))
    }
}
