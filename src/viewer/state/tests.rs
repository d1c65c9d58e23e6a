use glam::DVec3;

use super::*;

fn deliver(state: &mut State) -> Arc<Mesh> {
    let Order { model, options, picture } = state.order();
    let mesh = Arc::new(model.tessellate(&options).unwrap());
    let framing = Camera::new(&picture, &model, &mesh);
    state.show(model, Arc::clone(&mesh), framing);
    mesh
}

fn viewing(name: &str) -> State {
    let mut state = State::new(name.into(), Model::built_in(name).unwrap(), Options::default(), Picture::default());
    deliver(&mut state);
    state
}

/// The pixel at which a point shows.
fn pixel(state: &State, point: DVec3) -> DVec2 {
    let (camera, size) = (state.camera().unwrap(), DVec2::from(state.picture.size.map(f64::from)));
    let seen = camera.axes().transpose() * (point - camera.target);
    size / 2.0 + DVec2::new(seen.x, -seen.y) / ((camera.distance - seen.z) * camera.slope) * size.y / 2.0
}

fn drag(state: &mut State, kind: Drag, step: DVec2) {
    assert_eq!(state.handle(Input::Move(DVec2::splat(100.0))), Effect::Nothing);
    state.handle(Input::Press(kind));
    assert_eq!(state.handle(Input::Move(DVec2::splat(100.0) + step)), Effect::Redraw);
    state.handle(Input::Release);
}

#[test]
fn an_orbit_turns_the_near_side_with_the_pointer_and_stops_overhead() {
    let mut state = viewing("patch");
    let before = *state.camera().unwrap();
    let near_side = before.target + before.axes().z_axis;
    drag(&mut state, Drag::Orbit, DVec2::new(50.0, 20.0));
    assert!(pixel(&state, near_side).cmpgt(DVec2::new(641.0, 361.0)).all());
    assert_eq!((state.camera().unwrap().target, state.camera().unwrap().distance), (before.target, before.distance));
    drag(&mut state, Drag::Orbit, DVec2::new(0.0, 5000.0));
    assert!(state.camera().unwrap().axes().z_axis.abs_diff_eq(DVec3::Z, 1e-12));
}

#[test]
fn a_pan_carries_the_target_by_just_the_drag() {
    let mut state = viewing("patch");
    let target = state.camera().unwrap().target;
    drag(&mut state, Drag::Pan, DVec2::new(30.0, -70.0));
    assert!(pixel(&state, target).abs_diff_eq(DVec2::new(670.0, 290.0), 1e-9));
}

#[test]
fn the_wheel_zooms_towards_the_pointer_and_reframing_undoes_it() {
    let mut state = viewing("patch");
    let before = *state.camera().unwrap();
    let point = before.target + before.axes() * DVec3::new(0.5, 0.3, 0.0);
    let pointer = pixel(&state, point);
    state.handle(Input::Move(pointer));
    state.handle(Input::Wheel(5.0));
    assert!(state.camera().unwrap().distance < 0.6 * before.distance);
    assert!(pixel(&state, point).abs_diff_eq(pointer, 1e-9));
    state.handle(Input::Wheel(1e6));
    assert!(state.camera().unwrap().distance > 0.0);
    state.handle(Input::Key('r'));
    assert_eq!(*state.camera().unwrap(), before);
}

#[test]
fn keys_change_the_mesh_and_only_a_new_model_moves_the_camera() {
    let mut state = viewing("teapot");
    drag(&mut state, Drag::Orbit, DVec2::new(50.0, 20.0));
    let (camera, first) = (*state.camera().unwrap(), deliver(&mut state));
    let mut after = |key| {
        assert_eq!(state.handle(Input::Key(key)), Effect::Remesh);
        (deliver(&mut state), *state.camera().unwrap() == camera)
    };
    let (coarser, stayed) = after('-');
    assert!(stayed && coarser.tolerance() == first.tolerance().map(|tolerance| 2.0 * tolerance));
    assert_eq!(after('+').0, first);
    assert!(after('m').0.segments().is_some());
    assert!(!after('\t').1);
    assert!(state.title(None).starts_with("teaset: uniform"));
}

#[test]
fn a_minimised_window_keeps_its_size_and_draws_nothing() {
    let mut state = viewing("patch");
    assert_eq!(state.handle(Input::Resize([0, 0])), Effect::Nothing);
    assert_eq!(state.picture.size, Picture::default().size);
}
