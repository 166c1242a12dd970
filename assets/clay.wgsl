// Studio lighting that is fixed to the view, and the other looks.
//
// A mesh for a map has its height in uv.x. One for wires or dots has its place within the triangle in uv_b.

#import bevy_pbr::forward_io::VertexOutput
#import bevy_pbr::mesh_view_bindings::view

struct Clay {
    // A map's colours at heights of minus and plus `range`.
    low: vec4<f32>,
    high: vec4<f32>,
    range: f32,
    is_striped: u32,
    is_wired: u32,
}

@group(#{MATERIAL_BIND_GROUP}) @binding(0) var<uniform> clay: Clay;

// The key light comes from well to one side, where it shows shallow relief best.
const KEY = vec3(-0.62, 0.62, 0.48);
const FILL = vec3(0.76, -0.2, 0.62);
const RIM = vec3(0.8, 0.5, -0.33);
const CLAY = vec3(0.80, 0.78, 0.74);
const WIRE = vec3(0.02, 0.025, 0.04);
const STRIPES = 6.0;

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

@fragment
fn fragment(surface: VertexOutput) -> @location(0) vec4<f32> {
    let outward = normalize((view.view_from_world * vec4(surface.world_normal, 0.0)).xyz);
    // By the triangle itself, since near the outline a smooth normal may point away from the eye.
    let flat = cross(dpdy(surface.world_position.xyz), dpdx(surface.world_position.xyz));
    let normal = select(outward, -outward, dot(flat, surface.world_normal) < 0.0);
    let gloss = pow(max(dot(normal, normalize(KEY + vec3(0.0, 0.0, 1.0))), 0.0), 40.0);
    var colour = CLAY * studio(normal) + 0.08 * gloss;
    if clay.is_striped != 0u {
        colour = vec3(0.01 + stripes(normal) * (0.55 + 0.35 * normal.z));
    }
#ifdef VERTEX_UVS_A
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
    } else if dot(weights, weights) > 0.5 {
        // Outside the circle in the triangle.
        discard;
    }
#endif
    return vec4(colour, 1.0);
}
