use loftsman_core::Tolerance;
use loftsman_core::numbers::grouped;
use loftsman_render::{Shading, View};

use super::*;
use crate::command::Command;

#[test]
fn the_panel_changes_the_mesh_and_shows_its_figures() {
    let mut viewer = Viewer::of(built_in("patch"));
    let camera = viewer.state.camera;
    viewer.click_at(viewer.beside("Tolerance").1.center());
    viewer.enter("0.02");
    assert_eq!(viewer.mesh(0).tolerance(), Some(0.02));
    assert_eq!(viewer.beside("Triangles").0, grouped(viewer.mesh(0).triangles().len()));

    // Equal steps along the slider are equal factors.
    let start = viewer.find("Tolerance").left_center() + vec2(95.0, 0.0);
    let [a, b, c] = [0.0, 25.0, 50.0].map(|along| {
        viewer.click_at(start + vec2(along + 5.0, 0.0));
        viewer.mesh(0).tolerance().unwrap()
    });
    assert!(b / a > 10.0 && ((c / b) / (b / a)).ln().abs() < 0.5, "{a} {b} {c}");

    viewer.click("Uniform");
    viewer.click_at(viewer.beside("Segments").1.center());
    viewer.enter("7");
    assert_eq!(viewer.mesh(0).triangles().len(), 2 * 7 * 7);
    assert_eq!(viewer.state.camera, camera);
    viewer.click("Porcelain");
    viewer.click("Mean curvature");
    assert!(viewer.state.picture.shading == Shading::Mean && viewer.shows("(1/unit)"));
    viewer.click("Free edges");
    assert!(viewer.state.shown.as_ref().unwrap().order.picture.free_edges);

    viewer.click("patch");
    viewer.click("teacup");
    assert!(viewer.state.title().starts_with("teacup: uniform, 7 × 7") && viewer.state.camera != camera);
}

#[test]
fn on_the_gpu_a_camera_move_meshes_nothing() {
    let mut viewer = Viewer::of(built_in("teapot"));
    viewer.click("GPU");
    assert!(
        viewer.mesh(0).method() == loftsman_core::Method::Gpu
            && viewer.shows("Pixel error")
            && !viewer.shows("Tolerance")
    );
    for command in [Command::Look(View::Top), Command::Orthographic, Command::Finer] {
        viewer.state.run(command);
        viewer.state.order();
        assert!(viewer.state.meshing().is_none());
    }
    assert_eq!(viewer.state.picture.pixel_error, 0.25);
}

#[test]
fn a_newer_request_cancels_an_older_one_and_a_refusal_keeps_the_picture() {
    let mut viewer = Viewer::of(built_in("teapot"));
    viewer.state.settings.set_tolerance(Tolerance::Absolute(2e-6));
    viewer.send([]);
    let older = viewer.state.meshing().unwrap().clone();
    viewer.send([]);
    assert!(viewer.shows("Meshing…"));
    viewer.state.settings.set_tolerance(Tolerance::Absolute(0.05));
    viewer.settle();
    assert!(older.is_cancelled() && older.fraction() < 1.0);
    assert_eq!(viewer.mesh(0).tolerance(), Some(0.05));

    viewer.state.settings.set_tolerance(Tolerance::Absolute(1e-12));
    viewer.settle();
    assert!(viewer.shows("the budget") && viewer.mesh(0).tolerance() == Some(0.05));
}

#[test]
fn a_comparison_is_at_equal_error_or_at_equal_triangles() {
    let mut viewer = Viewer::of(built_in("teapot"));
    viewer.state.settings.set_tolerance(Tolerance::Absolute(0.01));
    viewer.key(Key::K);
    let counts = |viewer: &Viewer| [0, 1].map(|pane| viewer.mesh(pane).triangles().len());
    assert!((0..2).all(|pane| viewer.mesh(pane).error_bound() <= 0.01));
    assert!(counts(&viewer)[0] > 2 * counts(&viewer)[1] && viewer.shows("Uniform, "));
    assert!(counts(&viewer).iter().all(|&count| viewer.shows(&format!("{} triangles", grouped(count)))));

    viewer.key(Key::K);
    let [uniform, adaptive] = counts(&viewer);
    assert!(
        uniform.abs_diff(adaptive) < uniform / 50 && viewer.mesh(0).error_bound() > 2.0 * viewer.mesh(1).error_bound()
    );

    viewer.key(Key::U);
    viewer.click_at(viewer.pane().center());
    let face = viewer.state.face;
    assert!(
        face != 0
            && viewer.shows(&format!("Face {face}: {} triangles", viewer.mesh(1).face_triangles(face).unwrap().len()))
    );
}

#[test]
fn no_text_is_cut_off_or_lies_on_other_text() {
    for size in [vec2(1280.0, 720.0), vec2(480.0, 360.0)] {
        let mut viewer = Viewer::of(built_in("bspline"));
        (viewer.size, viewer.state.shows_panel) = (size, None);
        viewer.state.picture.shading = Shading::Gaussian;
        viewer.key(Key::E);
        viewer.click_at(viewer.pane().center());
        viewer.time += 1.0;
        viewer
            .state
            .complain("A message that is long enough to need more than one line of a small window, as errors do");
        for key in [Key::E, Key::U, Key::U, Key::K, Key::G] {
            viewer.key(key);
            assert!(viewer.shows("Principal") || key == Key::G);
            let texts = viewer.texts();
            for (index, (text, rect)) in texts.iter().enumerate() {
                assert!(Rect::from_min_size(Pos2::ZERO, size).contains_rect(*rect), "{text} at {size}");
                assert_eq!(
                    texts[..index].iter().find(|other| other.1.shrink(1.0).intersects(*rect)),
                    None,
                    "{text} at {size}"
                );
            }
        }
    }
}
