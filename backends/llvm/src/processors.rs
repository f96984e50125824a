//! The x86 processors that `--cpu` knows, and the instructions that code for each may use.
//!
//! LLVM ends the process on a name that it does not know, and its C interface can neither list the names nor tell their
//! features. So code is only tuned by the name, and gets just the features below, which an executable can then check.

/// Each generation has the features of those before it. By LLVM's names.
const GENERATIONS: [Generation; 8] = [
    Generation { adds: "", names: "x86-64 nocona k8 athlon64 opteron k8-sse3 amdfam10 barcelona" },
    Generation { adds: "sse3 ssse3", names: "core2 bonnell atom btver1" },
    Generation { adds: "sse4.1", names: "penryn" },
    Generation {
        adds: "sse4.2 popcnt",
        names: "x86-64-v2 silvermont slm goldmont goldmont-plus tremont nehalem corei7 westmere",
    },
    Generation { adds: "avx", names: "sandybridge corei7-avx ivybridge core-avx-i btver2 bdver1 bdver2 bdver3" },
    Generation {
        adds: "avx2 bmi bmi2 f16c fma lzcnt",
        names: "x86-64-v3 haswell core-avx2 broadwell skylake alderlake raptorlake meteorlake arrowlake arrowlake-s \
            lunarlake pantherlake gracemont sierraforest grandridge clearwaterforest knl knm bdver4 znver1 znver2 znver3",
    },
    Generation {
        adds: "avx512f avx512bw avx512cd avx512dq avx512vl",
        names: "x86-64-v4 skylake-avx512 skx cascadelake cooperlake cannonlake",
    },
    Generation {
        adds: "avx512vbmi avx512vbmi2",
        names: "icelake-client icelake-server rocketlake tigerlake sapphirerapids emeraldrapids graniterapids \
            graniterapids-d znver4 znver5",
    },
];

struct Generation {
    adds: &'static str,
    names: &'static str,
}

fn features(generations: &[Generation]) -> Vec<&'static str> {
    generations.iter().flat_map(|generation| generation.adds.split_whitespace()).collect()
}

/// The error is for the user.
pub fn features_of(name: &str) -> Result<Vec<&'static str>, String> {
    match GENERATIONS.iter().position(|generation| generation.names.split(' ').any(|known| known == name)) {
        Some(position) => Ok(features(&GENERATIONS[..=position])),
        None => {
            let known = GENERATIONS.map(|generation| generation.names).join(" ");
            Err(format!("unknown CPU `{name}`; use `native` or one of: {known}"))
        }
    }
}

/// `listed` is as LLVM describes a processor: `+avx2,-avx512f`.
pub fn features_among(listed: &str) -> Vec<&'static str> {
    let mut known = features(&GENERATIONS);
    known.retain(|&feature| listed.split(',').any(|it| it.strip_prefix('+') == Some(feature)));
    known
}
