//! Options as every interface gives them: by name, and checked before any work.

use loftsman::{Error, MeshFormat, Method, Options, Split, Tolerance, Unit, Writer};

use crate::built_in;

#[test]
fn values_are_read_from_their_names() {
    assert_eq!(
        ["0.05", "2%"].map(|text| text.parse().ok()),
        [Tolerance::Absolute(0.05), Tolerance::Relative(0.02)].map(Some)
    );
    assert!(["0", "-1%", "inf", "%", "0,5", ""].iter().all(|text| text.parse::<Tolerance>().is_err()));
    assert_eq!(("in".parse().ok(), "gpu".parse().ok()), (Some(Unit::Inch), Some(Method::Gpu)));
    assert_eq!("all".parse::<Split>().unwrap_err().to_string(), "it must be one of parts, instances, not `all`");
}

#[test]
fn an_option_that_the_method_would_ignore_is_refused() {
    let changes: [fn(&mut Options); 4] = [
        |options| options.segments = Some(4),
        |options| (options.method, options.segments) = (Method::Gpu, Some(4)),
        |options| (options.method, options.off_surface) = (Method::Uniform, true),
        |options| (options.method, options.min_angle) = (Method::Gpu, Some(20.0)),
    ];
    for change in changes {
        let mut options = Options::tolerance(0.1);
        change(&mut options);
        assert!(
            matches!(built_in("patch").tessellate(&options), Err(Error::Options(cause)) if cause.contains("method"))
        );
    }
}

#[test]
fn an_option_that_the_format_would_ignore_is_refused_before_anything_is_written() {
    let (mesh, mut writer) = (built_in("patch").tessellate(&Options::segments(1)).unwrap(), Writer::default());
    writer.quantize = true;
    let mut bytes = Vec::new();
    assert!(matches!(writer.write_to(&mesh, MeshFormat::Stl, &mut bytes), Err(Error::Options(_))));
    assert!(bytes.is_empty() && writer.check(MeshFormat::Glb).is_ok());
}
