// Studio lighting that is fixed to the view, and the other looks.
//
// A mesh for a map has its height in uv.x. One for wires or dots has its place within the triangle in uv_b. One in the
// scan's colours has those in color.rgb, and its picture's number in color.a, counted from one.

#import bevy_pbr::forward_io::VertexOutput
#import bevy_pbr::mesh_view_bindings::{view, depth_prepass_texture}
#import relievo::clay::{clay, is_clipped, is_beside_dot}

@group(#{MATERIAL_BIND_GROUP}) @binding(1) var pictures: texture_2d_array<f32>;
@group(#{MATERIAL_BIND_GROUP}) @binding(2) var picture_sampler: sampler;

// The key light comes from well to one side, where it shows shallow relief best.
const KEY = vec3(-0.62, 0.62, 0.48);
const FILL = vec3(0.76, -0.2, 0.62);
const RIM = vec3(0.8, 0.5, -0.33);
const CLAY = vec3(0.80, 0.78, 0.74);
const WIRE = vec3(0.02, 0.025, 0.04);
const STRIPES = 6.0;
const CUT = vec3(0.85, 0.36, 0.08);

fn studio(normal: vec3<f32>) -> vec3<f32> {
    let key = max(dot(normal, KEY), 0.0);
    let fill = max(dot(normal, FILL), 0.0);
    let rim = max(dot(normal, RIM), 0.0);
    // Steepest on what faces the eye, which is what is being looked at.
    let raking = 1.0 + 0.45 * tanh(6.0 * (key - KEY.z));
    return 0.05 + key * (0.5 + 0.25 * key) * raking + fill * fill * vec3(0.13, 0.15, 0.19) + rim * rim * vec3(0.3, 0.33, 0.4);
}

// The reflection of tubes of light round the view.
fn stripes(normal: vec3<f32>) -> f32 {
    let phase = STRIPES * (normal.x + 0.6 * normal.y);
    let blur = 2.0 * fwidth(phase) + 1e-4;
    return mix(smoothstep(-blur, blur, abs(2.0 * fract(phase) - 1.0) - 0.5), 0.5, smoothstep(0.5, 1.0, blur));
}

// How far in front of the eye the model is at a pixel. Where there is none, that is very far.
fn distance_at(pixel: vec2<i32>) -> f32 {
#ifdef DEPTH_PREPASS
    let depth = textureLoad(depth_prepass_texture, clamp(pixel, vec2(0), vec2<i32>(view.viewport.zw) - 1), 0);
#else
    let depth = 1.0;
#endif
#ifdef VIEW_PROJECTION_ORTHOGRAPHIC
    return (view.clip_from_view[3][2] - depth) / view.clip_from_view[2][2];
#else
    return view.clip_from_view[3][2] / max(depth, 1e-9);
#endif
}

// The slopes at which the model rises towards the eye, a step either way from a pixel. On a plane they cancel.
fn slopes(pixel: vec2<i32>, step: vec2<i32>, distance: f32) -> vec2<f32> {
    var size = 2.0 * length(vec2<f32>(step)) / (view.clip_from_view[1][1] * view.viewport.w);
    let others = vec2(distance_at(pixel + step), distance_at(pixel - step));
#ifdef VIEW_PROJECTION_ORTHOGRAPHIC
    return (distance - others) / size;
#else
    return (distance / others - 1.0) / size;
#endif
}

// One on a crease or a silhouette. A crease that falls between two pixels is shared by them, which smooths its line.
fn line_at(pixel: vec2<i32>, distance: f32) -> f32 {
    let across = slopes(pixel, vec2(1, 0), distance);
    let down = slopes(pixel, vec2(0, 1), distance);
    let ahead = vec2(across.x, down.x);
    let behind = vec2(across.y, down.y);
    let cosines = (1.0 - ahead * behind) * inverseSqrt((1.0 + ahead * ahead) * (1.0 + behind * behind));
    // The chord is the angle, near enough. The foot of a step counts less, so that its line stays thin.
    let angles = sqrt(max(2.0 - 2.0 * cosines, vec2(0.0))) * select(vec2(1.0), vec2(0.55), ahead + behind > vec2(0.0));
    // A smooth surface is already steep where it turns out of sight, so its silhouette has a drop and hardly an angle.
    let drops = -(ahead + behind);
    return max(smoothstep(clay.crease, clay.crease + 0.7, max(angles.x, angles.y)), smoothstep(5.0, 12.0, max(drops.x, drops.y)));
}

// How much of the sky the surroundings hide, from 0 to 1. Each step has a direction and a length of its own.
fn cavity_at(pixel: vec2<i32>, distance: f32) -> f32 {
    var steps = array(vec2(2, 0), vec2(0, 3), vec2(3, 3), vec2(-4, 3), vec2(6, 2), vec2(-2, 7), vec2(4, 8), vec2(-10, 3));
    var hidden = 0.0;
    for (var k = 0; k < 8; k++) {
        let pair = slopes(pixel, steps[k], distance);
        let sines = pair * inverseSqrt(1.0 + pair * pair);
        // Long steps count less, or each would show as a band. What is far in front is another part, and would cast a halo.
        // A short step also ignores the slight angle between the facets of a smooth surface.
        hidden += max(sines.x + sines.y - 0.3 / f32(1 + k), 0.0) / (1.0 + 0.03 * f32(k * k) + 0.15 * max(max(pair.x, pair.y), 0.0));
    }
    return min(hidden / 3.0, 1.0);
}

@fragment
fn fragment(surface: VertexOutput) -> @location(0) vec4<f32> {
    let outward = normalize((view.view_from_world * vec4(surface.world_normal, 0.0)).xyz);
    // By the triangle itself, since near the outline a smooth normal may point away from the eye.
    let flat = cross(dpdy(surface.world_position.xyz), dpdx(surface.world_position.xyz));
    let side = select(-1.0, 1.0, dot(flat, surface.world_normal) < 0.0);
    let normal = -side * outward;
    let gloss = pow(max(dot(normal, normalize(KEY + vec3(0.0, 0.0, 1.0))), 0.0), 40.0);
    var colour = CLAY * studio(normal) + 0.08 * gloss;
    if clay.is_striped != 0u {
        colour = vec3(0.01 + stripes(normal) * (0.55 + 0.35 * normal.z));
    }
#ifdef VERTEX_COLORS
    let layer = i32(round(surface.color.a));
    let texel = textureSample(pictures, picture_sampler, surface.uv, max(layer - 1, 0)).rgb;
    // A scan's colours have the light in them that it was made in.
    colour = surface.color.rgb * select(vec3(1.0), texel, layer > 0) * (0.45 + 0.75 * studio(normal));
#else ifdef VERTEX_UVS_A
    let share = clamp(surface.uv.x / clay.range, -1.0, 1.0);
    // Mixed as the legend is, by the square roots of the light.
    let tint = mix(vec3(0.92), sqrt(select(clay.high.rgb, clay.low.rgb, share < 0.0)), abs(share));
    colour = tint * tint * (0.4 + 0.65 * studio(normal));
#endif
#ifdef VERTEX_UVS_B
    let weights = vec3(surface.uv_b, 1.0 - surface.uv_b.x - surface.uv_b.y);
    let per_pixel = fwidth(weights);
    if clay.is_wired != 0u {
        let pixels = weights / max(per_pixel, vec3(1e-6));
        // Wires fade where they would cover everything.
        let room = 1.0 - 0.7 * smoothstep(0.08, 0.5, max(per_pixel.x, max(per_pixel.y, per_pixel.z)));
        colour = mix(colour, WIRE, 0.85 * room * (1.0 - smoothstep(0.0, 0.9, min(pixels.x, min(pixels.y, pixels.z)))));
    }
    if is_beside_dot(surface.uv_b) {
        discard;
    }
#endif
    if is_clipped(surface.world_position.xyz) {
        discard;
    }
    // Only through the cut can the inside of a closed mesh be seen, so that is drawn as the cut's hatched face.
    if side == clay.inside {
        return vec4(CUT * select(1.0, 0.6, fract((surface.position.x + surface.position.y) / 9.0) < 0.2), 1.0);
    }
    if clay.crease > 0.0 {
        let pixel = vec2<i32>(surface.position.xy);
        let distance = distance_at(pixel);
        colour = mix(colour * (1.0 - 0.6 * cavity_at(pixel, distance)), WIRE, 0.92 * line_at(pixel, distance));
    }
    return vec4(colour, 1.0);
}
