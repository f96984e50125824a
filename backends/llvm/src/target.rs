//! The machine that code is made for.

use inkwell::OptimizationLevel;
use inkwell::targets::{self, CodeModel, InitializationConfig, RelocMode, TargetMachine, TargetTriple};
use simc_ir::Bug;
use std::sync::Once;
use target_lexicon::{Architecture, Triple};

/// LLVM ends the process on a name that it does not know, and its C interface cannot list them.
const X86_CPUS: &str = "x86-64 x86-64-v2 x86-64-v3 x86-64-v4 nocona core2 penryn bonnell atom silvermont slm goldmont \
    goldmont-plus tremont gracemont nehalem corei7 westmere sandybridge corei7-avx ivybridge core-avx-i haswell \
    core-avx2 broadwell skylake skylake-avx512 skx cascadelake cooperlake cannonlake icelake-client icelake-server \
    rocketlake tigerlake sapphirerapids emeraldrapids graniterapids graniterapids-d alderlake raptorlake meteorlake \
    arrowlake arrowlake-s lunarlake pantherlake sierraforest grandridge clearwaterforest knl knm k8 athlon64 opteron \
    k8-sse3 amdfam10 barcelona btver1 btver2 bdver1 bdver2 bdver3 bdver4 znver1 znver2 znver3 znver4 znver5";

/// What the runtime looks for at start-up, before it picks the kernels in lanes.
const TUNED_FEATURES: &str = "+avx2,+bmi,+bmi2,+popcnt";

pub struct Target {
    triple: Triple,
    cpu: String,
    features: String,
    /// If the program picks its code at start-up, the features that the kernels in lanes may use.
    pub(crate) tuned_features: Option<&'static str>,
}

impl Target {
    /// The error is for the user.
    pub fn new(triple: Option<&str>, cpu: Option<&str>) -> Result<Self, String> {
        let unknown =
            |name| format!("unknown target `{name}`; try `jvm`, or a triple such as `aarch64-unknown-linux-gnu`");
        let triple = triple.map_or(Ok(Triple::host()), |name| name.parse().map_err(|_| unknown(name)))?;
        let is_x86 = triple.architecture == Architecture::X86_64;
        let is_64_bit = triple.pointer_width().is_ok_and(|width| width.bits() == 64);
        let is_little_endian = triple.endianness() == Ok(target_lexicon::Endianness::Little);
        if !((is_x86 || matches!(triple.architecture, Architecture::Aarch64(_))) && is_64_bit && is_little_endian) {
            return Err(format!("simc makes code for x86_64 and aarch64, not for `{triple}`"));
        }
        let mut target = Target { triple, cpu: String::new(), features: String::new(), tuned_features: None };
        match cpu {
            None if is_x86 => (target.cpu, target.tuned_features) = ("x86-64".into(), Some(TUNED_FEATURES)),
            None => target.cpu = "generic".into(),
            Some("native") if target.is_host() => {
                target.cpu = TargetMachine::get_host_cpu_name().to_string();
                target.features = TargetMachine::get_host_cpu_features().to_string();
            }
            Some("native") => {
                return Err("`--cpu native` is for this machine, and cannot go with another target".into());
            }
            Some(name) if is_x86 && !X86_CPUS.split(' ').any(|known| known == name) => {
                return Err(format!("unknown CPU `{name}`; use `native` or one of: {X86_CPUS}"));
            }
            Some(name) => target.cpu = name.into(),
        }
        Ok(target)
    }

    /// For code that runs in this process, with every feature that the processor has.
    pub(crate) fn host() -> Result<Self, Bug> {
        Target::new(None, Some("native")).map_err(crate::bug)
    }

    /// For `host`: whether an executable would pick its kernels in lanes on this processor.
    pub(crate) fn suits_lanes(&self) -> bool {
        let has = |wanted| self.features.split(',').any(|feature| feature == wanted);
        self.triple.architecture != Architecture::X86_64 || TUNED_FEATURES.split(',').all(has)
    }

    pub fn is_host(&self) -> bool {
        let parts = |triple: &Triple| (triple.architecture, triple.operating_system, triple.environment);
        parts(&self.triple) == parts(&Triple::host())
    }

    pub(crate) fn machine(&self, level: u8) -> Result<TargetMachine, Bug> {
        // Once, since it writes to tables that another thread's compilation may be reading.
        static INITIALISED: Once = Once::new();
        INITIALISED.call_once(|| {
            targets::Target::initialize_x86(&InitializationConfig::default());
            targets::Target::initialize_aarch64(&InitializationConfig::default());
        });
        let triple = TargetTriple::create(&self.triple.to_string());
        let level = [OptimizationLevel::None, OptimizationLevel::Less, OptimizationLevel::Default]
            .get(usize::from(level))
            .copied();
        let level = level.unwrap_or(OptimizationLevel::Aggressive);
        let target = targets::Target::from_triple(&triple).map_err(crate::bug)?;
        let machine =
            target.create_target_machine(&triple, &self.cpu, &self.features, level, RelocMode::PIC, CodeModel::Default);
        machine.ok_or_else(|| crate::bug(format!("no machine for {}", self.triple)))
    }
}
