//! What the viewer shows, and what each input does to it.

use std::sync::Arc;

use glam::DVec2;

use crate::render::{Camera, Normals, Picture, Shading};
use crate::{Mesh, Method, Model, Options, Tolerance};

pub(super) const KEYS: &str = "\
drag: orbit   middle or Shift drag: pan   wheel: zoom   R: reframe   O: orthographic   Esc: quit
Tab: next model   M: method   + and -: finer, coarser   W: wireframe   C: control net   S: shading   N: normals";

/// A step of fineness about doubles the triangles; this many steps go each way.
const FINENESS_STEPS: i32 = 8;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Drag {
    Orbit,
    Pan,
}

/// Positions are in pixels from the top left corner.
#[derive(Clone, Copy, Debug)]
pub(super) enum Input {
    Press(Drag),
    Release,
    Move(DVec2),
    Wheel(f64),
    /// A key by its lower-case character; Tab is `\t`.
    Key(char),
    Resize([u32; 2]),
}

/// What has to be done about an input.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Effect {
    Nothing,
    Redraw,
    Remesh,
}

/// All that another thread needs to make what is shown.
pub(super) struct Order {
    pub model: Arc<Model>,
    pub options: Options,
    pub picture: Picture,
}

pub(super) struct State {
    /// The model that was asked for, then the built-in ones.
    models: Vec<(String, Arc<Model>)>,
    current: usize,
    options: Options,
    fineness: i32,
    pub picture: Picture,
    /// The model on the screen, its mesh and the camera, once the first mesh has come.
    shown: Option<(Arc<Model>, Arc<Mesh>, Camera)>,
    pointer: DVec2,
    drag: Option<Drag>,
}

impl State {
    pub fn new(name: String, model: Model, options: Options, picture: Picture) -> Self {
        let others = Model::BUILT_IN
            .iter()
            .filter(|&&other| other != name)
            .filter_map(|&name| Some((name.to_owned(), Arc::new(Model::built_in(name)?))));
        let models = [(name.clone(), Arc::new(model))].into_iter().chain(others).collect();
        Self { models, current: 0, options, fineness: 0, picture, shown: None, pointer: DVec2::ZERO, drag: None }
    }

    pub fn camera(&self) -> Option<&Camera> {
        self.shown.as_ref().map(|shown| &shown.2)
    }

    pub fn order(&self) -> Order {
        let (mut options, factor) = (self.options.clone(), 0.5f64.powi(self.fineness));
        let has_limit = options.tolerance.is_some() || options.max_angle.is_some() || options.max_edge.is_some();
        options.segments = options.segments.filter(|_| options.method == Method::Uniform);
        if !has_limit && options.segments.is_none() && self.fineness != 0 {
            options.tolerance = Some(Tolerance::DEFAULT);
        }
        options.tolerance = options.tolerance.map(|tolerance| match tolerance {
            Tolerance::Absolute(distance) => Tolerance::Absolute(distance * factor),
            Tolerance::Relative(share) => Tolerance::Relative(share * factor),
        });
        options.max_angle = options.max_angle.map(|angle| angle * factor.sqrt());
        options.max_edge = options.max_edge.map(|length| length * factor.sqrt());
        options.segments = options.segments.map(|count| (count as f64 / factor.sqrt()).round().max(1.0) as usize);
        Order { model: Arc::clone(&self.models[self.current].1), options, picture: self.picture.clone() }
    }

    /// Takes a finished mesh. `framing` is the camera for it, should its model be new on the screen.
    pub fn show(&mut self, model: Arc<Model>, mesh: Arc<Mesh>, framing: Camera) {
        let kept = self.shown.take().filter(|shown| Arc::ptr_eq(&shown.0, &model)).map(|shown| shown.2);
        self.shown = Some((model, mesh, kept.unwrap_or(framing)));
    }

    /// `note` takes the place of the mesh's figures.
    pub fn title(&self, note: Option<&str>) -> String {
        let figures = self.shown.as_ref().map(|(_, mesh, _)| {
            let method =
                mesh.segments().map_or("adaptive".into(), |segments| format!("uniform {segments} × {segments}"));
            let shortfall = mesh.shortfalls().first().map(|shortfall| format!("; {shortfall}")).unwrap_or_default();
            format!("{method}, {} triangles within {:.1e}{shortfall}", mesh.triangles().len(), mesh.error_bound())
        });
        format!("{}: {} - Loftsman", self.models[self.current].0, note.or(figures.as_deref()).unwrap_or_default())
    }

    pub fn handle(&mut self, input: Input) -> Effect {
        let size = DVec2::from(self.picture.size.map(f64::from));
        match (input, &mut self.shown) {
            (Input::Press(drag), _) => self.drag = Some(drag),
            (Input::Release, _) => self.drag = None,
            (Input::Resize(size), _) if !size.contains(&0) => {
                self.picture.size = size;
                return Effect::Redraw;
            }
            (Input::Key(key), _) => return self.press(key),
            (Input::Move(to), shown) => {
                let step = (to - std::mem::replace(&mut self.pointer, to)) / size.y;
                if let (Some(drag), Some((_, _, camera))) = (self.drag, shown) {
                    if drag == Drag::Orbit {
                        camera.orbit(step)
                    } else {
                        camera.pan(step)
                    }
                    return Effect::Redraw;
                }
            }
            (Input::Wheel(notches), Some((model, _, camera))) => {
                camera.zoom(notches, (self.pointer - size / 2.0) / size.y, model.bounds().diagonal());
                return Effect::Redraw;
            }
            _ => {}
        }
        Effect::Nothing
    }

    fn press(&mut self, key: char) -> Effect {
        let picture = &mut self.picture;
        match key {
            '\t' => {
                self.current = (self.current + 1) % self.models.len();
                // A camera from the command line was meant for the first model.
                (picture.eye, picture.target, picture.up) = (None, None, None);
            }
            'm' => {
                self.options.method =
                    if self.options.method == Method::Uniform { Method::Adaptive } else { Method::Uniform }
            }
            '+' | '=' if self.fineness < FINENESS_STEPS => self.fineness += 1,
            '-' | '_' if self.fineness > -FINENESS_STEPS => self.fineness -= 1,
            // A wireframe needs other buffers.
            'w' => picture.wireframe ^= true,
            _ => return self.change_look(key),
        }
        Effect::Remesh
    }

    fn change_look(&mut self, key: char) -> Effect {
        let picture = &mut self.picture;
        match (key, &mut self.shown) {
            ('c', _) => picture.control_net ^= true,
            ('n', _) => {
                picture.normals = if picture.normals == Normals::Flat { Normals::Vertex } else { Normals::Flat }
            }
            ('s', _) => {
                picture.shading = match picture.shading {
                    Shading::Studio => Shading::Faces,
                    Shading::Faces => Shading::Normals,
                    Shading::Normals => Shading::Studio,
                }
            }
            ('o', Some((_, _, camera))) => {
                picture.orthographic ^= true;
                camera.orthographic = picture.orthographic;
            }
            ('r', Some((model, mesh, camera))) => {
                picture.target = None;
                camera.frame(picture, model, mesh);
            }
            _ => return Effect::Nothing,
        }
        Effect::Redraw
    }
}

#[cfg(test)]
mod tests;
