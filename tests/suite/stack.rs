//! The promised depth of calls fits the stack on every engine, whatever the frames hold.

use crate::support::everywhere;

fn each(count: usize, text: impl Fn(usize) -> String, joint: &str) -> String {
    (0..count).map(text).collect::<Vec<_>>().join(joint)
}

fn assert_fits(functions: &str) {
    let source = format!(
        "float g[200]; int depth = 9990; {functions}
        type T {{ watched float x; void iterate(int t) {{ x = down(depth); }} }} create 1 of T();"
    );
    assert_eq!(everywhere("m.scenario", &source, "").ok(), "Siml/T/x (1): 0.0\n");
}

/// Keeps 200 floats live through a loop.
fn large_helper() -> String {
    let loads = each(200, |k| format!("float v{k} = g[{k}];"), " ");
    let turn = each(200, |k| format!("v{k} = v{k} * v{};", (k + 1) % 200), " ");
    let total = each(200, |k| format!("v{k}"), " + ");
    format!("float large(int k) {{ {loads} for (int j = 0; j < k % 3; j++) {{ {turn} }} return {total}; }}")
}

#[test]
fn a_large_helper_does_not_swell_a_recursive_frame() {
    let down = "float down(int k) { if (k == 0) return 0.0; float a = large(k); return a - down(k - 1); }";
    assert_fits(&(large_helper() + down));
}

#[test]
fn many_floats_can_be_live_across_the_recursive_call() {
    let squares = each(300, |k| format!("float v{} = v{k} * v{k}; g[0] = v{k};", k + 1), " ");
    let stores = each(300, |k| format!("g[1] = v{k};"), " ");
    assert_fits(&format!(
        "float down(int k) {{ if (k == 0) return 0.0; float v0 = g[5]; {squares} float a = down(k - 1); {stores} return a; }}"
    ));
}
