//! The syntax of ISO 10303-21: numbered entities, and the values in them.

use std::fmt::{self, Display, Formatter};
use std::io::{self, Write};

use glam::DVec3;

use crate::formats::write::Real;

/// A list goes on in a new line after so many members, since some readers limit a line's length.
const MEMBERS_IN_LINE: usize = 8;

/// An entity's number.
#[derive(Clone, Copy)]
pub(super) struct Id(u64);

/// The data section. After a failure to write it goes on numbering, so that only its owner has to check.
pub(super) struct Entities<'a> {
    out: &'a mut dyn Write,
    count: u64,
    failure: Option<io::Error>,
}

/// Adds an entity, as `format!` would spell it, and gives its number.
macro_rules! entity {
    ($entities:expr, $($text:tt)*) => {
        $entities.add(format_args!($($text)*))
    };
}
pub(super) use entity;

impl<'a> Entities<'a> {
    pub fn new(out: &'a mut dyn Write) -> Self {
        Self { out, count: 0, failure: None }
    }

    pub fn add(&mut self, text: fmt::Arguments) -> Id {
        self.count += 1;
        if self.failure.is_none() {
            self.failure = writeln!(self.out, "#{}={text};", self.count).err();
        }
        Id(self.count)
    }

    /// Whether all has been written so far.
    pub fn check(&mut self) -> io::Result<()> {
        self.failure.take().map_or(Ok(()), Err)
    }
}

impl Display for Id {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        write!(out, "#{}", self.0)
    }
}

pub(super) fn flag(value: bool) -> &'static str {
    if value { ".T." } else { ".F." }
}

pub(super) fn list<T: Display>(members: impl IntoIterator<Item = T> + Clone) -> impl Display {
    fmt::from_fn(move |out| {
        out.write_str("(")?;
        for (index, member) in members.clone().into_iter().enumerate() {
            let separator = if index % MEMBERS_IN_LINE == 0 { ",\n" } else { "," };
            write!(out, "{}{member}", if index == 0 { "" } else { separator })?;
        }
        out.write_str(")")
    })
}

pub(super) fn triple(vector: DVec3) -> impl Display {
    list(vector.to_array().map(Real))
}

/// In quotes, with all but printable ASCII spelt by its code.
pub(super) fn text(text: &str) -> impl Display {
    fmt::from_fn(move |out| {
        let width = |letter: char| match letter {
            ' '..='~' => 1,
            ..='\u{ffff}' => 2,
            _ => 4,
        };
        out.write_str("'")?;
        for run in Vec::from_iter(text.chars()).chunk_by(|&a, &b| width(a) == width(b)) {
            match width(run[0]) {
                1 => out.write_str(&String::from_iter(run).replace('\\', "\\\\").replace('\'', "''"))?,
                bytes => {
                    write!(out, "\\X{bytes}\\")?;
                    run.iter().try_for_each(|&letter| write!(out, "{:01$X}", u32::from(letter), 2 * bytes))?;
                    out.write_str("\\X0\\")?;
                }
            }
        }
        out.write_str("'")
    })
}
