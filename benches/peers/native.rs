//! The Rust calls that `python.py` times the binding against. It takes a job a line, and answers with the seconds.
//!
//!     convert TOLERANCE INPUT OUTPUT     with tabs between the words
//!     grid SIDE MODEL                    points and normals of its first face

use std::error::Error;
use std::hint::black_box;
use std::time::Instant;

use loftsman::spline::{Evaluator, Surface};
use loftsman::{DVec2, DVec3, Options};
use rayon::prelude::*;

fn main() -> Result<(), Box<dyn Error>> {
    for line in std::io::stdin().lines() {
        let seconds = match line?.split('\t').collect::<Vec<_>>()[..] {
            ["convert", tolerance, input, output] => {
                let start = Instant::now();
                loftsman::read(input)?.tessellate(&Options::tolerance(tolerance.parse()?))?.write(output)?;
                start.elapsed()
            }
            ["grid", side, model] => {
                let (side, model) = (side.parse()?, loftsman::read(model)?);
                let start = Instant::now();
                black_box(grid(model.faces()[0].surface(), side));
                start.elapsed()
            }
            _ => return Err("no such job".into()),
        };
        println!("{}", seconds.as_secs_f64());
    }
    Ok(())
}

/// Over the unit square.
fn grid(surface: &Surface, side: usize) -> [Vec<[f64; 3]>; 2] {
    let steps: Vec<_> = (0..side).map(|step| step as f64 / (side - 1) as f64).collect();
    let [mut points, mut normals] = [(); 2].map(|()| vec![[0.0; 3]; side * side]);
    points.par_chunks_mut(side).zip(normals.par_chunks_mut(side)).zip(&steps).for_each(|((points, normals), &u)| {
        let mut evaluator = Evaluator::new(surface);
        for ((point, normal), &v) in points.iter_mut().zip(normals).zip(&steps) {
            let found = evaluator.point_and_normal(DVec2::new(u, v));
            (*point, *normal) = (found.0.into(), found.1.unwrap_or(DVec3::NAN).into());
        }
    });
    [points, normals]
}
