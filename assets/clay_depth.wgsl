// The pass that draws only the model's depth, from which the main pass finds edges and cavities.

#import bevy_pbr::prepass_io::VertexOutput
#import relievo::clay::{is_clipped, is_beside_dot}

@fragment
fn fragment(surface: VertexOutput) {
    if is_clipped(surface.world_position.xyz) {
        discard;
    }
#ifdef VERTEX_UVS_B
    if is_beside_dot(surface.uv_b) {
        discard;
    }
#endif
}
