use loftsman_core::Error;
use loftsman_spline::Basis;

use super::misuse;
use super::output::Printing;
use crate::values::{self, List};

#[derive(clap::Args)]
#[command(after_help = "With neither --at nor -o, it gives each function's support: a line \"from to\" each.")]
pub(super) struct Arguments {
    /// At least the degree and two more
    #[arg(long, value_name = "K,...", value_parser = values::list, allow_hyphen_values = true)]
    knots: List,
    /// The functions' degree
    #[arg(long, value_name = "P")]
    degree: usize,
    /// Give a line for each X, with a column for each function
    #[arg(long, value_name = "X,...", value_parser = values::list, allow_hyphen_values = true)]
    at: Option<List>,
    /// Plot the functions to an .svg or .png file
    #[cfg(feature = "render")]
    #[arg(short, long, value_name = "FILE")]
    output: Option<std::path::PathBuf>,
    #[cfg(feature = "render")]
    #[command(flatten)]
    titling: super::draw::Titling,
    #[command(flatten)]
    printing: Printing,
}

impl Arguments {
    pub fn run(&self) -> Result<(), Error> {
        let basis = Basis::new(self.degree, &self.knots.0[..]).map_err(misuse)?;
        #[cfg(feature = "render")]
        if let Some(path) = &self.output {
            self.titling.plot().write_basis(&basis, path)?;
            if self.at.is_none() && !self.printing.json {
                return Ok(());
            }
        }
        match &self.at {
            Some(places) => self.printing.rows("values", places.0.iter().map(|&x| Ok(basis.values(x)))),
            None => self.printing.rows("supports", basis.supports().map(|range| Ok(range.into()))),
        }
    }
}
