// The model's material, and which of its fragments are left out. The depth pass and the main pass must agree on that.

#define_import_path relievo::clay

struct Clay {
    // A map's colours at heights of minus and plus `range`.
    low: vec4<f32>,
    high: vec4<f32>,
    // What lies in front of this plane is not drawn. Zero keeps all.
    clip: vec4<f32>,
    range: f32,
    // A crease that is sharper than this, in radians, gets a line. Zero draws no lines and darkens no cavities.
    crease: f32,
    // The side of a triangle that faces the material, as 1 for its back and -1 for its front. Zero if there is no inside.
    inside: f32,
    is_striped: u32,
    is_wired: u32,
}

@group(#{MATERIAL_BIND_GROUP}) @binding(0) var<uniform> clay: Clay;

fn is_clipped(position: vec3<f32>) -> bool {
    return dot(vec4(position, 1.0), clay.clip) > 0.0;
}

// A dot is the circle within a triangle.
fn is_beside_dot(place: vec2<f32>) -> bool {
    let weights = vec3(place, 1.0 - place.x - place.y);
    return clay.is_wired == 0u && dot(weights, weights) > 0.5;
}
