//! How time and memory grow with the triangles and with the patches: `cargo bench --bench scaling`.
//!
//! Each row runs in a process of its own, so that its peak memory is its own.

use std::process::Command;
use std::time::Instant;

use loftsman::spline::Surface;
use loftsman::{DVec3, Model, Options};

/// A name, how many teapots (or 0 for one sphere), the tolerance, and the threads (or 0 for all).
const ROWS: [(&str, usize, f64, usize); 7] = [
    ("1 teapot", 1, 1e-4, 0),
    ("1 teapot", 1, 1e-5, 0),
    ("100 teapots", 100, 0.0072, 0),
    ("1,000 teapots", 1000, 0.0072, 0),
    ("1 sphere", 0, 1e-4, 0),
    ("1 sphere", 0, 1e-5, 0),
    ("1 sphere, one thread", 0, 1e-5, 1),
];

const RUNS: usize = 3;

type Outcome<T> = Result<T, Box<dyn std::error::Error>>;

fn model(teapots: usize) -> Outcome<Model> {
    if teapots == 0 {
        return Ok(loftsman::parse(include_bytes!("../tests/cases/sphere.obj"), "sphere")?);
    }
    let teapot = Model::built_in("teapot").ok_or("no teapot")?;
    let copy = |k: usize| {
        let offset = DVec3::new((8 * (k % 10)) as f64, (6 * (k / 10 % 10)) as f64, (4 * (k / 100)) as f64);
        teapot.faces().iter().map(move |face| {
            Surface::bezier([3, 3], face.surface().points().iter().map(|&point| point + offset).collect::<Vec<_>>())
        })
    };
    Ok(Model::new((0..teapots).flat_map(copy).collect::<Result<Vec<_>, _>>()?))
}

/// Prints the seconds, then the row.
fn run(row: usize) -> Outcome<()> {
    let (name, teapots, tolerance, threads) = ROWS[row];
    rayon::ThreadPoolBuilder::new().num_threads(threads).build_global()?;
    let (model, start) = (model(teapots)?, Instant::now());
    let triangles = model.tessellate(&Options::tolerance(tolerance))?.triangles().len();
    let (seconds, status) =
        (start.elapsed().as_secs_f64(), std::fs::read_to_string("/proc/self/status").unwrap_or_default());
    let kibibytes =
        status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.split_whitespace().next()?.parse::<usize>().ok());
    let memory = kibibytes.map_or("unknown".into(), |kibibytes| format!("{} MiB", kibibytes / 1024));
    println!("{seconds}| {name} | {} | {tolerance} | {triangles} | {seconds:.2} s | {memory} |", model.faces().len());
    Ok(())
}

fn main() -> Outcome<()> {
    if let Some(row) = std::env::args().nth(1).and_then(|word| word.parse().ok()) {
        return run(row);
    }
    println!(
        "| model | faces | tolerance | triangles | time | peak memory |\n| --- | ---: | ---: | ---: | ---: | ---: |"
    );
    for row in 0..ROWS.len() {
        let mut best = (f64::INFINITY, String::new());
        for _ in 0..RUNS {
            let printed =
                String::from_utf8(Command::new(std::env::current_exe()?).arg(row.to_string()).output()?.stdout)?;
            let (seconds, line) = printed.split_once('|').ok_or("a run failed")?;
            if seconds.parse::<f64>()? < best.0 {
                best = (seconds.parse()?, line.to_owned());
            }
        }
        print!("|{}", best.1);
    }
    Ok(())
}
