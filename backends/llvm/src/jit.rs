//! Gives a program in this process LLVM's code for this processor, perhaps while it runs.
//!
//! LLVM has static destructors, so a process must not call `exit` while another thread is in here.

#![allow(unsafe_code)]

use crate::loader::Image;
use crate::program::{ENTRY_TABLE, Start};
use crate::{Emit, Job, Target, bug};
use simc_abi::Manifest;
use simc_ir::{Bug, Module, Probe};
use simc_runtime::native::{Compiled, EntryFunction};

/// Machine code for every entry of a module.
pub struct Code {
    image: Image,
    entries: Vec<EntryFunction>,
    manifest: Manifest,
    pub has_lanes: bool,
}

impl Code {
    /// `level` is from 0 to 3.
    pub fn compile(mut module: Module, level: u8, probe: &Probe) -> Result<Self, Bug> {
        let target = Target::host();
        if !target.suits_lanes() {
            for wide in module.entries.iter_mut().filter_map(|entry| entry.wide.take()).flatten() {
                module.functions.remove(&wide);
            }
        }
        let job = Job { target: &target, level, debug_info: false, start: Start::Table, emit: Emit::Object };
        let object = job.run(&module, probe)?;
        let (image, table) = probe.time("llvm-load", || {
            let image = Image::load(&object)?;
            let table = image.address(ENTRY_TABLE)?;
            Ok::<_, Bug>((image, table))
        })?;
        // SAFETY: the table, which lies in the image, has the address of each of the module's entries.
        let entries = unsafe { std::slice::from_raw_parts(table.cast::<EntryFunction>(), module.entries.len()) };
        let has_lanes = module.entries.iter().any(|entry| entry.wide.is_some());
        Ok(Code { image, entries: entries.to_vec(), manifest: module.manifest, has_lanes })
    }

    /// The program must come from the same lowering. It owns the code from now on.
    pub fn swap_into(self, program: &Compiled) -> Result<(), Bug> {
        let in_use = program.manifest().to_bytes().map_err(bug)?;
        if self.manifest.to_bytes().map_err(bug)? != in_use {
            return Err(bug("the new code is for another program"));
        }
        program.keep(self.image);
        // SAFETY: the entries were compiled with this very manifest, and the program has just been given their memory.
        unsafe { program.swap(&self.entries) };
        Ok(())
    }
}
