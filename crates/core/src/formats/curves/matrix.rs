//! Rows of numbers, and which way round they are points.

use glam::DVec3;

use super::Sketch;
use crate::formats::text::Fault;

/// What in a matrix is one point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Orientation {
    /// Each row.
    Rows,
    /// Each column.
    Columns,
}

/// How much the way that a matrix was written says of its orientation.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Hint {
    /// Nothing: a planar reading wins, and then rows as points.
    #[default]
    None,
    /// A table, whose rows are points if they can be.
    Table,
    Certain(Orientation),
}

#[derive(Default)]
pub(super) struct Matrix {
    /// Each with its line.
    pub rows: Vec<(usize, Vec<f64>)>,
    pub hint: Hint,
    pub weights: Option<Vec<f64>>,
    pub note: Option<String>,
}

impl Matrix {
    pub fn into_sketch(self, chosen: Option<Orientation>, notes: &mut Vec<String>) -> Result<Sketch, Fault> {
        let (height, width) = (self.rows.len(), self.rows.first().map_or(0, |row| row.1.len()));
        if let Some((index, (line, row))) = self.rows.iter().enumerate().find(|(_, row)| row.1.len() != width) {
            return Err(Fault::at(
                *line,
                format!("row {} has {} numbers, but the first has {width}", index + 1, row.len()),
            ));
        }
        if width == 0 {
            return Err(Fault::whole("there are no points"));
        }
        let fits = |orientation| matches!(if orientation == Orientation::Rows { width } else { height }, 2 | 3);
        let orientation = match (chosen, self.hint) {
            (Some(orientation), _) | (_, Hint::Certain(orientation)) => orientation,
            (_, Hint::None) if (height, width) == (2, 3) => Orientation::Columns,
            _ if fits(Orientation::Rows) => Orientation::Rows,
            _ if fits(Orientation::Columns) => Orientation::Columns,
            _ => {
                return Err(Fault::whole(format!(
                    "a point has 2 or 3 coordinates, and {height} rows of {width} numbers give that neither way round"
                )));
            }
        };
        let (count, dimension) = if orientation == Orientation::Rows { (height, width) } else { (width, height) };
        if !fits(orientation) {
            return Err(Fault::at(self.rows[0].0, format!("a point has 2 or 3 coordinates, not {dimension}")));
        }
        let is_in_doubt = match self.hint {
            Hint::None => fits(Orientation::Rows) && fits(Orientation::Columns),
            Hint::Table => orientation == Orientation::Columns || (height, width) == (2, 3),
            Hint::Certain(_) => false,
        };
        if is_in_doubt && chosen.is_none() {
            let (each, other) =
                if orientation == Orientation::Rows { ("row", "--columns") } else { ("column", "--rows") };
            let choice =
                if fits(Orientation::Rows) { format!("; {other} reads it the other way") } else { String::new() };
            notes.push(format!("each {each} of the {height} × {width} matrix is read as a point, giving {count} in {dimension}D{choice}"));
        }
        notes.extend(self.note);

        let at = |point: usize, axis: usize| match orientation {
            _ if axis >= dimension => 0.0,
            Orientation::Rows => self.rows[point].1[axis],
            Orientation::Columns => self.rows[axis].1[point],
        };
        let points = (0..count).map(|point| DVec3::from([0, 1, 2].map(|axis| at(point, axis)))).collect();
        Ok(Sketch { weights: self.weights, ..Sketch::new(points, dimension == 3) })
    }
}
