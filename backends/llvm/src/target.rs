//! The machine that code is made for.

use inkwell::OptimizationLevel;
use inkwell::targets::{self, CodeModel, InitializationConfig, RelocMode, TargetMachine, TargetTriple};
use simc_abi::VECTOR_FEATURES;
use simc_ir::Bug;
use std::sync::Once;
use target_lexicon::{Architecture, Triple};

// LLVM ends the process on a name that it does not know, and its C interface can neither list them nor tell their features.
const OLDER_CPUS: &str = "x86-64 x86-64-v2 nocona core2 penryn bonnell atom silvermont slm goldmont goldmont-plus tremont \
    nehalem corei7 westmere sandybridge corei7-avx ivybridge core-avx-i k8 athlon64 opteron k8-sse3 amdfam10 barcelona \
    btver1 btver2 bdver1 bdver2 bdver3";
const AVX2_CPUS: &str = "x86-64-v3 haswell core-avx2 broadwell skylake alderlake raptorlake meteorlake arrowlake \
    arrowlake-s lunarlake pantherlake gracemont sierraforest grandridge clearwaterforest knl knm bdver4 znver1 znver2 znver3";
const AVX512_CPUS: &str = "x86-64-v4 skylake-avx512 skx cascadelake cooperlake cannonlake icelake-client icelake-server \
    rocketlake tigerlake sapphirerapids emeraldrapids graniterapids graniterapids-d znver4 znver5";

/// The instructions that a kernel in lanes is written for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Vectors {
    /// Whatever LLVM makes of its own operations.
    Generic,
    Avx2,
    Avx512,
}

impl Vectors {
    /// Those that an executable picks from at start-up, in the order of `simc_abi::VECTOR_FEATURES`.
    pub const CHOICES: [Vectors; 2] = [Vectors::Avx2, Vectors::Avx512];

    pub fn features(self) -> &'static [&'static str] {
        Self::CHOICES.iter().position(|&choice| choice == self).map_or(&[], |position| VECTOR_FEATURES[position])
    }
}

pub struct Target {
    triple: Triple,
    cpu: String,
    features: String,
    /// Absent if the program picks its code at start-up.
    pub(crate) vectors: Option<Vectors>,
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
        let mut target =
            Target { triple, cpu: String::new(), features: String::new(), vectors: Some(Vectors::Generic) };
        match cpu {
            None if is_x86 => (target.cpu, target.vectors) = ("x86-64".into(), None),
            None => target.cpu = "generic".into(),
            Some("native") if target.is_host() => {
                target.cpu = TargetMachine::get_host_cpu_name().to_string();
                target.features = TargetMachine::get_host_cpu_features().to_string();
                let has = |wanted: &&str| target.features.split(',').any(|it| it.strip_prefix('+') == Some(wanted));
                let best = Vectors::CHOICES.into_iter().rfind(|vectors| vectors.features().iter().all(has));
                target.vectors = best.or(target.vectors);
            }
            Some("native") => {
                return Err("`--cpu native` is for this machine, and cannot go with another target".into());
            }
            Some(name) if is_x86 => (target.cpu, target.vectors) = (name.into(), Some(vectors_of(name)?)),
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
        self.triple.architecture != Architecture::X86_64 || self.vectors != Some(Vectors::Generic)
    }

    /// The number by which DWARF knows where a function returns to, if the object file has such tables.
    pub(crate) fn return_column(&self) -> Option<u32> {
        let column = if self.triple.architecture == Architecture::X86_64 { 16 } else { 30 };
        (self.triple.binary_format == target_lexicon::BinaryFormat::Elf).then_some(column)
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

fn vectors_of(x86_cpu: &str) -> Result<Vectors, String> {
    let families = [(OLDER_CPUS, Vectors::Generic), (AVX2_CPUS, Vectors::Avx2), (AVX512_CPUS, Vectors::Avx512)];
    let family = families.into_iter().find(|(names, _)| names.split(' ').any(|name| name == x86_cpu));
    let unknown = || format!("unknown CPU `{x86_cpu}`; use `native` or one of: {OLDER_CPUS} {AVX2_CPUS} {AVX512_CPUS}");
    family.map(|(_, vectors)| vectors).ok_or_else(unknown)
}
