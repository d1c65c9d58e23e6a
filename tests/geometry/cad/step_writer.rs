//! Small STEP files, built entity by entity.

/// Writes entities one after another. Each method gives the reference to what it wrote.
#[derive(Default)]
pub struct Step(Vec<String>);

fn flag(value: bool) -> &'static str {
    if value { ".T." } else { ".F." }
}

impl Step {
    pub fn add(&mut self, kind: &str, arguments: &str) -> String {
        self.0.push(format!("#{}={kind}('',{arguments});\n", self.0.len() + 1));
        format!("#{}", self.0.len())
    }

    pub fn point(&mut self, [x, y, z]: [f64; 3]) -> String {
        self.add("CARTESIAN_POINT", &format!("({x:?},{y:?},{z:?})"))
    }

    pub fn direction(&mut self, [x, y, z]: [f64; 3]) -> String {
        self.add("DIRECTION", &format!("({x:?},{y:?},{z:?})"))
    }

    /// A curve or a surface on a placement.
    pub fn placed(&mut self, kind: &str, origin: [f64; 3], axis: [f64; 3], rest: &str) -> String {
        let arguments = format!("{},{},$", self.point(origin), self.direction(axis));
        let placement = self.add("AXIS2_PLACEMENT_3D", &arguments);
        self.add(kind, &format!("{placement}{rest}"))
    }

    /// About an axis through the origin.
    pub fn turned(&mut self, profile: &str, axis: [f64; 3]) -> String {
        let arguments = format!("{},{}", self.point(ORIGIN), self.direction(axis));
        let axis = self.add("AXIS1_PLACEMENT", &arguments);
        self.add("SURFACE_OF_REVOLUTION", &format!("{profile},{axis}"))
    }

    pub fn line(&mut self, origin: [f64; 3], way: [f64; 3]) -> String {
        let (origin, way) = (self.point(origin), self.direction(way));
        let vector = self.add("VECTOR", &format!("{way},1."));
        self.add("LINE", &format!("{origin},{vector}"))
    }

    /// Straight edges round some corners, with vertices of their own.
    pub fn polygon(&mut self, corners: &[[f64; 3]]) -> Vec<String> {
        let (vertices, line): (Vec<_>, _) = (corners.iter().map(|&at| self.vertex(at)).collect(), self.line(ORIGIN, X));
        let pairs = vertices.iter().zip(vertices.iter().cycle().skip(1));
        pairs.map(|(from, to)| self.add("EDGE_CURVE", &format!("{from},{to},{line},.T."))).collect()
    }

    pub fn vertex(&mut self, at: [f64; 3]) -> String {
        let point = self.point(at);
        self.add("VERTEX_POINT", &point)
    }

    pub fn closed_edge(&mut self, curve: &str, start: [f64; 3]) -> String {
        let vertex = self.vertex(start);
        self.add("EDGE_CURVE", &format!("{vertex},{vertex},{curve},.T."))
    }

    /// A whole circle about z.
    pub fn level_circle(&mut self, radius: f64, height: f64) -> String {
        let circle = self.placed("CIRCLE", [0.0, 0.0, height], Z, &format!(",{radius:?}"));
        self.closed_edge(&circle, [0.6 * radius, -0.8 * radius, height])
    }

    pub fn face(&mut self, surface: &str, same_sense: bool, loops: &[&[(&str, bool)]]) -> String {
        let mut bound = |uses: &&[(&str, bool)]| {
            let uses: Vec<_> = uses
                .iter()
                .map(|(edge, way)| self.add("ORIENTED_EDGE", &format!("*,*,{edge},{}", flag(*way))))
                .collect();
            let path = self.add("EDGE_LOOP", &format!("({})", uses.join(",")));
            self.add("FACE_BOUND", &format!("{path},.T."))
        };
        let bounds: Vec<_> = loops.iter().map(&mut bound).collect();
        self.add("ADVANCED_FACE", &format!("({}),{surface},{}", bounds.join(","), flag(same_sense)))
    }

    pub fn shell(&mut self, faces: &[String]) -> String {
        self.add("CLOSED_SHELL", &format!("({})", faces.join(",")))
    }

    pub fn solid(mut self, faces: &[String]) -> String {
        let shell = self.shell(faces);
        self.add("MANIFOLD_SOLID_BREP", &shell);
        self.text()
    }

    pub fn text(&self) -> String {
        format!("ISO-10303-21;\nHEADER;\nENDSEC;\nDATA;\n{}ENDSEC;\nEND-ISO-10303-21;\n", self.0.concat())
    }

    /// Of polygons that share no edge.
    pub fn cube(&mut self, half: f64) -> String {
        let mut face = |index: usize| {
            let (axis, side) = (index / 2, if index.is_multiple_of(2) { half } else { -half });
            let mut corner = |[a, b]: [f64; 2]| {
                let mut at = [side, a * half, b * side];
                at.rotate_right(axis);
                self.point(at)
            };
            let corners = [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]].map(&mut corner);
            let path = self.add("POLY_LOOP", &format!("({})", corners.join(",")));
            let bound = self.add("FACE_OUTER_BOUND", &format!("{path},.T."));
            self.add("FACE", &format!("({bound})"))
        };
        let faces: Vec<_> = (0..6).map(&mut face).collect();
        self.shell(&faces)
    }
}

pub const ORIGIN: [f64; 3] = [0.0; 3];
pub const X: [f64; 3] = [1.0, 0.0, 0.0];
pub const Z: [f64; 3] = [0.0, 0.0, 1.0];
