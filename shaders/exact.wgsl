// From a pixel's uv on the mesh to the point of the surface that the pixel really shows.

const MOST_ROUNDS = 10u;

// A neighbour is stood in for by this face's own last span, for this share of its width.
const OVERHANG = 0.5;

// The surface at a point to second order. Steps along the tangents are lengths, not parameters,
// which keeps a tiny span or the surroundings of a pole within the range of `f32`.
struct Shape {
    speeds: vec2<f32>,
    tangents: mat2x3<f32>,
    // `vector * duals` is the step along the tangents that comes nearest to the vector.
    duals: mat2x3<f32>,
    // The derivatives uu, uv and vv.
    bends: mat3x3<f32>,
    normal: vec3<f32>,
    sine: f32,
}

struct Spot {
    // On the face's front.
    normal: vec3<f32>,
    gaussian: f32,
    mean: f32,
    // From the mesh; only a search for the nearest point finds it.
    distance: f32,
    is_known: bool,
}

fn shape_of(jet: Jet) -> Shape {
    let speeds = max(vec2(length(jet.du), length(jet.dv)), vec2(1e-18));
    let tangents = mat2x3(jet.du / speeds.x, jet.dv / speeds.y);
    let across = cross(tangents[0], tangents[1]);
    let sine = max(length(across), 1e-18);
    let normal = across / sine;
    let duals = mat2x3(cross(tangents[1], normal), cross(normal, tangents[0])) * (1.0 / sine);
    let bends = mat3x3(jet.duu / speeds.x / speeds.x, jet.duv / speeds.x / speeds.y, jet.dvv / speeds.y / speeds.y);
    return Shape(speeds, tangents, duals, bends, normal, sine);
}

// The second-order term of a step.
fn sag(shape: Shape, run: vec2<f32>) -> vec3<f32> {
    return shape.bends * vec3(0.5 * run.x * run.x, run.x * run.y, 0.5 * run.y * run.y);
}

// How much longer a tangent is after a step along the other one. Towards a pole it shrinks, and past
// it it turns round. Only the tangent that changes more is taken into account.
fn stretch(shape: Shape, run: vec2<f32>) -> vec2<f32> {
    let change = run.yx * (shape.bends[1] * shape.tangents);
    let factor = 1.0 + select(vec2(0.0), change, abs(change) > abs(change.yx));
    return select(factor, vec2(0.3), abs(factor) < vec2(0.3));
}

// The step to where a ray enters the osculating paraboloid, or passes nearest to it. Newton's
// method alone would run off or find the far side near an outline. `seen` is the normal of the
// side that the ray should enter, and `form` is the second fundamental form for it.
fn step_to_ray(shape: Shape, seen: vec3<f32>, form: mat2x2<f32>, offset: vec3<f32>, to_eye: vec3<f32>) -> vec2<f32> {
    let start = offset * shape.duals;
    let along = to_eye * shape.duals;
    let a = -0.5 * dot(along, form * along);
    let b = dot(seen, to_eye) - dot(start, form * along);
    let c = dot(seen, offset) - 0.5 * dot(start, form * start);
    let discriminant = b * b - 4.0 * a * c;
    let root = sqrt(max(discriminant, 0.0));
    var travel = -2.0 * c / max(b + root, 1e-9);
    if (discriminant < 0.0 || b < 0.0) && abs(a) > 1e-9 {
        travel = (root - b) / (2.0 * a);
    }
    return start + along * clamp(travel, -frame.reach, frame.reach);
}

// The step to the nearest point, along the face's border where it would cross that.
fn step_to_foot(shape: Shape, offset: vec3<f32>, least: vec2<f32>, most: vec2<f32>) -> vec2<f32> {
    let free = offset * shape.duals;
    let held = clamp(free, least, most);
    return clamp(held + (free - held).yx * dot(shape.tangents[0], shape.tangents[1]), least, most);
}

// What `settle` is to find: the normal or the curvature on the ray through a place, or the distance from it.
const FIND_NORMAL = 0u;
const FIND_CURVATURE = 1u;
const FIND_DISTANCE = 2u;

// Searches from `start`. `side` is 1 if the front is seen, and `pixel` is a pixel's size at `place`.
fn settle(face: Face, start: vec2<f32>, place: vec3<f32>, side: f32, pixel: f32, goal: u32) -> Spot {
    let wants_nearest = goal == FIND_DISTANCE;
    let to_eye = towards_eye(place);
    var spot = Spot();
    var best = clamp(start, vec2(0.0), vec2(1.0));
    var best_gap = 1e30;
    var stride = vec2(0.0);
    for (var turn = 0u; turn < MOST_ROUNDS; turn++) {
        let uv = best + stride;
        let jet = evaluate(face, uv, frame.origin.xyz);
        let shape = shape_of(jet);
        let depth = dot(place - jet.point, to_eye) * f32(!wants_nearest);
        let offset = place - jet.point - to_eye * depth;
        let gap = length(offset);
        if !(shape.sine > 1e-5 && gap < best_gap && (abs(depth) < 2.0 * frame.reach || !spot.is_known)) {
            // Back off, or step aside from a start at which the tangents span no plane.
            stride = select(stride * 3.0 + select(vec2(-1e-3), vec2(1e-3), best < vec2(0.5)) * jet.width, stride * 0.4, spot.is_known);
            continue;
        }

        // Beyond a pole, du × dv turns over while the surface goes on.
        var normal = shape.normal * face.front;
        if any(uv != saturate(uv)) && dot(normal, spot.normal) < 0.0 {
            normal = -normal;
        }
        let second = normal * shape.bends;
        let form = mat2x2(second.xy, second.yz);
        let per_length = jet.width / shape.speeds;
        var run: vec2<f32>;
        if wants_nearest {
            run = step_to_foot(shape, offset, -uv / per_length, (1.0 - uv) / per_length);
        } else {
            run = step_to_ray(shape, normal * side, form * side, offset, to_eye);
        }

        // The last step is taken on the paraboloid, which saves evaluating again.
        let tilt = shape.duals * (form * run);
        let area = shape.sine * shape.sine;
        spot = Spot(
            normalize(normal - tilt * min(1.0, 0.3 / max(length(tilt), 1e-9))),
            (second.x * second.z - second.y * second.y) / area,
            (2.0 * second.y * dot(shape.tangents[0], shape.tangents[1]) - second.x - second.z) / (2.0 * area),
            min(gap, length(offset - shape.tangents * run - normal * dot(normal, sag(shape, run)))),
            true,
        );
        best = uv;
        best_gap = select(gap, 1e30, !wants_nearest && dot(normal, to_eye) * side < 0.0);

        let longest = max(0.5 * jet.width, vec2(0.1));
        let overhang = select(OVERHANG * jet.width, vec2(0.0), wants_nearest);
        stride = clamp(uv + clamp(run * per_length / stretch(shape, run), -longest, longest), -overhang, 1.0 + overhang) - uv;
        let travel = length(shape.tangents * (stride / per_length));
        let shares = stride / jet.width;
        let share = max(abs(shares.x), abs(shares.y));
        // Curvature is taken before the last step, but within a span the normal follows that to first order.
        let is_followed = goal == FIND_NORMAL && all(abs(jet.local + shares - 0.5) < vec2(0.5)) && travel * share < 0.05 * pixel;
        if travel < max(0.02 * pixel, 2e-7) || (share < 0.01 && (travel < pixel || is_followed)) {
            break;
        }
    }
    return spot;
}
