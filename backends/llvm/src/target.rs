//! The machine that code is made for.

use crate::processors;
use inkwell::OptimizationLevel;
use inkwell::llvm_sys::support::LLVMParseCommandLineOptions;
use inkwell::targets::{self, CodeModel, InitializationConfig, RelocMode, TargetMachine, TargetTriple};
use simc_abi::VECTOR_FEATURES;
use simc_ir::Bug;
use std::sync::Once;
use target_lexicon::{Architecture, Triple};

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
    /// The one x86 processor that the code is for, if there is one.
    pub(crate) chosen: Option<Processor>,
}

pub(crate) struct Processor {
    pub name: String,
    pub features: Vec<&'static str>,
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
        let cpu_name = if is_x86 { "x86-64" } else { "generic" };
        let vectors = Some(Vectors::Generic);
        let mut target = Target { triple, cpu: cpu_name.into(), features: String::new(), vectors, chosen: None };
        match cpu {
            None if is_x86 => target.vectors = None,
            None => {}
            Some("native") if !target.is_host() => {
                return Err("`--cpu native` is for this machine, and cannot go with another target".into());
            }
            Some("native") if is_x86 => {
                let Target { cpu, features, vectors, .. } = Target::host();
                target.choose(cpu, processors::features_among(&features), vectors);
            }
            Some("native") => target = Target::host(),
            Some(name) if is_x86 => {
                let features = processors::features_of(name)?;
                let kinds = [("avx512f", Vectors::Avx512), ("avx2", Vectors::Avx2)];
                let best = kinds.into_iter().find(|(feature, _)| features.contains(feature));
                target.choose(name.into(), features, best.map(|(_, best)| best).or(vectors));
            }
            Some(name) => target.cpu = name.into(),
        }
        Ok(target)
    }

    fn choose(&mut self, name: String, features: Vec<&'static str>, vectors: Option<Vectors>) {
        self.features = features.iter().map(|feature| format!("+{feature}")).collect::<Vec<_>>().join(",");
        self.vectors = vectors;
        self.chosen = Some(Processor { name, features });
    }

    /// For code that runs in this process, with every feature that the processor has.
    pub(crate) fn host() -> Self {
        let cpu = TargetMachine::get_host_cpu_name().to_string();
        let features = TargetMachine::get_host_cpu_features().to_string();
        let known = processors::features_among(&features);
        let best = Vectors::CHOICES.into_iter().rfind(|it| it.features().iter().all(|name| known.contains(name)));
        Target { triple: Triple::host(), cpu, features, vectors: best.or(Some(Vectors::Generic)), chosen: None }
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
            allow_ordered_sums_in_vectors();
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

/// A loop that adds floats may then work out its terms in vectors. They are still added one by one, to the same bits.
#[allow(unsafe_code)]
fn allow_ordered_sums_in_vectors() {
    let arguments = [c"simc".as_ptr(), c"-force-ordered-reductions".as_ptr()];
    // SAFETY: these are so many strings that last for good, and nothing has read LLVM's options yet.
    unsafe { LLVMParseCommandLineOptions(arguments.len() as i32, arguments.as_ptr(), c"".as_ptr()) };
}
