// Studio lighting that is fixed to the view.

#import bevy_pbr::forward_io::VertexOutput
#import bevy_pbr::mesh_view_bindings::view

// The key light comes from well to one side, where it shows shallow relief best.
const KEY = vec3(-0.62, 0.62, 0.48);
const FILL = vec3(0.76, -0.2, 0.62);
const CLAY = vec3(0.80, 0.78, 0.74);

@fragment
fn fragment(surface: VertexOutput, @builtin(front_facing) is_front: bool) -> @location(0) vec4<f32> {
    let outward = normalize((view.view_from_world * vec4(surface.world_normal, 0.0)).xyz);
    let normal = select(-outward, outward, is_front);
    let key = max(dot(normal, KEY), 0.0);
    let fill = max(dot(normal, FILL), 0.0);
    let gloss = pow(max(dot(normal, normalize(KEY + vec3(0.0, 0.0, 1.0))), 0.0), 40.0);
    let light = 0.04 + key * (0.45 + 0.5 * key) + fill * vec3(0.13, 0.15, 0.19);
    return vec4(CLAY * light + 0.08 * gloss, 1.0);
}
