use loftsman_core::curves::{Kind, Sketches};
use loftsman_spline::Parameters;

use super::*;

impl Viewer {
    fn on_board(&self, x: f64, y: f64) -> Pos2 {
        self.state.editor.view.unwrap().place(glam::DVec2::new(x, y)).to_array().into()
    }

    fn add_points(&mut self, points: &[(f64, f64)]) {
        points.iter().for_each(|&(x, y)| self.click_at(self.on_board(x, y)));
    }

    fn points(&self, curve: usize) -> Vec<(f64, f64)> {
        self.state.editor.sketches[curve].points.iter().map(|point| (point.x, point.y)).collect()
    }
}

fn editing() -> Viewer {
    let mut viewer = Viewer::of(built_in("patch"));
    viewer.key(Key::G);
    viewer
}

#[test]
fn clicks_add_move_insert_and_delete_points_and_each_can_be_undone() {
    let mut viewer = editing();
    viewer.add_points(&[(0.0, 0.0), (5.0, 8.0), (10.0, 0.0)]);
    viewer.drag(PointerButton::Primary, viewer.on_board(5.0, 8.0), viewer.on_board(4.0, 9.5));
    let at = viewer.on_board(1.0, 5.0);
    let insert = |pressed| Event::PointerButton {
        pos: at,
        button: PointerButton::Primary,
        pressed,
        modifiers: Modifiers::COMMAND,
    };
    viewer.send([true, false].map(insert));
    viewer.drag(PointerButton::Secondary, viewer.on_board(10.0, 0.0), viewer.on_board(10.0, 0.0));
    let states: [&[_]; 4] = [
        &[(0.0, 0.0), (1.0, 5.0), (4.0, 9.5)],
        &[(0.0, 0.0), (1.0, 5.0), (4.0, 9.5), (10.0, 0.0)],
        &[(0.0, 0.0), (4.0, 9.5), (10.0, 0.0)],
        &[(0.0, 0.0), (5.0, 8.0), (10.0, 0.0)],
    ];
    for expected in states {
        assert_eq!(viewer.points(0), expected);
        viewer.ctrl(Key::Z);
    }
    viewer.ctrl(Key::Y);
    viewer.key(Key::Delete);
    assert_eq!(viewer.points(0).len(), 2);
}

#[test]
fn intersections_follow_a_drag_and_a_change_of_kind() {
    let mut viewer = editing();
    viewer.add_points(&[(0.0, 0.0), (5.0, 8.0), (10.0, 0.0)]);
    viewer.click("New curve");
    viewer.add_points(&[(0.0, 3.0), (10.0, 3.0)]);
    // The parabola is y = 16 t (1 − t), with x = 10 t.
    assert!(viewer.shows("2.5, 3") && viewer.shows("7.5, 3"));
    let from = viewer.on_board(5.0, 8.0);
    viewer.send([
        Event::PointerMoved(from),
        button(from, PointerButton::Primary, true),
        Event::PointerMoved(viewer.on_board(5.0, 5.0)),
    ]);
    viewer.send([]);
    assert!(viewer.shows("Nowhere"), "before the release");
    viewer.send([button(from, PointerButton::Primary, false)]);
    viewer.click("Bézier");
    viewer.click("Interpolating");
    assert!(viewer.state.title().contains("2 intersections"));

    viewer.click_at(viewer.beside("Depth").1.center());
    viewer.enter("3");
    viewer.click_at(viewer.beside("t").1.center());
    viewer.enter("0.25");
    let keys: Vec<_> = viewer.state.editor.analysis.drawing.keys.iter().map(|key| &key.name[..]).collect();
    assert!(keys.contains(&"nodes at depth 3") && keys.contains(&"de Casteljau at t = 0.25"), "{keys:?}");
}

#[test]
fn curves_are_saved_and_opened_whole_and_closing_asks_about_each_document() {
    let (folder, mut viewer) = (tempfile::tempdir().unwrap(), Viewer::of(built_in("patch")));
    viewer.drag_control_point(0, 5);
    viewer.key(Key::G);
    for (kind, y) in [(Key::Num1, 0.0), (Key::Num2, 3.0), (Key::Num3, 6.0)] {
        viewer.key(Key::N);
        viewer.key(kind);
        viewer.add_points(&[(0.0, y), (2.0, y + 2.0), (5.0, y), (7.0, y + 1.0), (9.0, y)]);
    }
    let (drawn, path) = (viewer.state.editor.sketches.clone(), folder.path().join("three.json"));
    assert_eq!(drawn[2].kind, Kind::Interpolating(Parameters::Uniform));
    viewer.ctrl(Key::Q);
    viewer.key(Key::Enter);
    viewer.enter(&path);
    assert!(viewer.shows("Save the edits to patch") && !viewer.state.files.lets_window_close());
    assert_eq!(Sketches::read(&path, None).unwrap().all, drawn);

    let mut other = editing();
    other.ctrl(Key::O);
    other.enter(&path);
    assert!(other.state.editor.sketches == drawn && other.state.title().starts_with("three.json: 3 curves"));
    other.ctrl(Key::E);
    other.enter("three.svg");
    assert!(std::fs::read_to_string(folder.path().join("three.svg")).unwrap().contains("curve 3"));
}
