// Moves a body to the places of its instances, by the table that copies.rs writes.

@group(1) @binding(5) var copies: texture_2d<u32>;
// For each copy of a base mesh: how many triangles are refined before its own, and whether it is drawn as it is.
@group(1) @binding(6) var plan: texture_2d<u32>;

// Without this, every copy is where its body is.
override has_copies: bool = true;

// Marks the copy of a vertex that has been moved already.
const PLACED = 0x80000000u;

// The logarithm of `TABLE_WIDTH` in gpu.rs.
const TABLE_SHIFT = 12u;

fn in_table(index: u32) -> vec2<u32> {
    return vec2(index & ((1u << TABLE_SHIFT) - 1u), index >> TABLE_SHIFT);
}

struct Copy {
    first_slot: u32,
    first_face: u32,
    instance: u32,
    first_triangle: u32,
}

fn copy_at(copy: u32) -> Copy {
    let words = textureLoad(copies, in_table(4u * copy + 3u), 0);
    return Copy(words.x, words.y, words.z, words.w);
}

// Its columns are the rows of the transform, so a point times it is that point moved.
fn motion_of(copy: u32) -> mat3x4<f32> {
    if !has_copies {
        return mat3x4<f32>();
    }
    return mat3x4(
        bitcast<vec4<f32>>(textureLoad(copies, in_table(4u * copy), 0)),
        bitcast<vec4<f32>>(textureLoad(copies, in_table(4u * copy + 1u), 0)),
        bitcast<vec4<f32>>(textureLoad(copies, in_table(4u * copy + 2u), 0)),
    );
}

fn moved(motion: mat3x4<f32>, point: vec3<f32>) -> vec3<f32> {
    return select(point, vec4(point, 1.0) * motion, has_copies);
}

fn turned(motion: mat3x4<f32>, vector: vec3<f32>) -> vec3<f32> {
    return select(vector, vec4(vector, 0.0) * motion, has_copies);
}

// By the cofactors, since a copy may be stretched. It is never mirrored.
fn turned_normal(motion: mat3x4<f32>, normal: vec3<f32>) -> vec3<f32> {
    if !has_copies {
        return normal;
    }
    let rows = mat3x3(motion[0].xyz, motion[1].xyz, motion[2].xyz);
    return normalize(normal * mat3x3(cross(rows[1], rows[2]), cross(rows[2], rows[0]), cross(rows[0], rows[1])));
}
