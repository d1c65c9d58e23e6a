//! An object as a file stores it: the UUID of its class, its data, and what plug-ins have added.

use super::chunks::{ANONYMOUS, Chunk, Cursor, Flaw, Uuid};

const OBJECT: u32 = 0x0002_7ffa;
const CLASS_UUID: u32 = 0x0002_fffb;
const CLASS_DATA: u32 = 0x0002_fffc;
const USER_DATA: u32 = 0x0002_7ffd;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Class {
    NurbsCurve,
    Line,
    Arc,
    Polyline,
    Polycurve,
    NurbsSurface,
    Plane,
    Revolution,
    Sum,
    Extrusion,
    Brep,
    Mesh,
    Instance,
    Other,
}

impl Class {
    /// Where a class has several, the later ones are those of Rhino's own subclasses and of early versions.
    fn of(uuid: Uuid) -> Self {
        match uuid {
            0x4ed7d4dd_e947_11d3_bfe5_0010830122f0
            | 0x5eaf1119_0b51_11d4_bffe_0010830122f0
            | 0x76a709d5_1550_11d4_8000_0010830122f0 => Self::NurbsCurve,
            0x4ed7d4db_e947_11d3_bfe5_0010830122f0 => Self::Line,
            0xcf33be2a_09b4_11d4_bffb_0010830122f0 => Self::Arc,
            0x4ed7d4e6_e947_11d3_bfe5_0010830122f0 => Self::Polyline,
            0x4ed7d4e0_e947_11d3_bfe5_0010830122f0 | 0xef638317_154b_11d4_8000_0010830122f0 => Self::Polycurve,
            0x4ed7d4de_e947_11d3_bfe5_0010830122f0
            | 0x4760c817_0be3_11d4_bffe_0010830122f0
            | 0xfa4fd4b5_1613_11d4_8000_0010830122f0 => Self::NurbsSurface,
            0x4ed7d4df_e947_11d3_bfe5_0010830122f0 => Self::Plane,
            0xa16220d3_163b_11d4_8000_0010830122f0 | 0x0a8401b6_4d34_4b99_8615_1b4e723dc4e5 => Self::Revolution,
            0xc4cd5359_446d_4690_9ff5_29059732472b | 0x665f6331_2a66_4cce_81d0_b5eebd9b5417 => Self::Sum,
            0x36f53175_72b8_4d47_bf1f_b4e6fc24f4b9 => Self::Extrusion,
            0x60b5dbc5_e660_11d3_bfe4_0010830122f0
            | 0xf06fc243_a32a_4608_9dd8_a7d2c4ce2a36
            | 0x0705fdef_3e2a_11d4_800e_0010830122f0
            | 0x2d4cfedb_3e2a_11d4_800e_0010830122f0 => Self::Brep,
            0x4ed7d4e4_e947_11d3_bfe5_0010830122f0 => Self::Mesh,
            0xf9cfb638_b9d4_4340_87e3_c56e7865d96a => Self::Instance,
            _ => Self::Other,
        }
    }

    pub fn is_curve(self) -> bool {
        matches!(self, Self::NurbsCurve | Self::Line | Self::Arc | Self::Polyline | Self::Polycurve)
    }
}

/// Its data is not read until it is needed.
#[derive(Clone, Copy)]
pub(super) struct Object<'a> {
    pub class: Class,
    whole: Chunk<'a>,
    data: Option<Chunk<'a>>,
}

impl<'a> Object<'a> {
    pub fn read(cursor: &mut Cursor<'a>) -> Result<Self, Flaw> {
        let whole = cursor.chunk(OBJECT)?;
        let mut inside = whole.open();
        let mut name = inside.chunk(CLASS_UUID)?.open();
        let uuid = name.uuid()?;
        name.verify()?;
        let data = (uuid != 0).then(|| inside.chunk(CLASS_DATA)).transpose()?;
        Ok(Self { class: Class::of(uuid), whole, data })
    }

    /// In bytes.
    pub fn length(self) -> usize {
        self.whole.contents().len()
    }

    /// Has its data read, and verifies that.
    pub fn parse<T>(self, read: impl FnOnce(&mut Cursor<'a>) -> Result<T, Flaw>) -> Result<T, Flaw> {
        let mut cursor = self.data.ok_or_else(|| Flaw::Unusable("an object is empty".into()))?.open();
        let read = read(&mut cursor);
        cursor.verify().and(read)
    }

    /// What it has attached of one class.
    pub fn user_data(self, class: Uuid) -> Result<Option<Chunk<'a>>, Flaw> {
        for mut cursor in self.whole.children(USER_DATA)?.into_iter().map(Chunk::open) {
            if cursor.version()?.0 == 2 && cursor.any_chunk()?.open().uuid()? == class {
                return cursor.chunk(ANONYMOUS).map(Some);
            }
        }
        Ok(None)
    }
}
