//! Links an object file into this process, with LLVM's ORC.

#![allow(unsafe_code)]

use crate::bug;
use inkwell::llvm_sys::core::LLVMCreateMemoryBufferWithMemoryRangeCopy;
use inkwell::llvm_sys::error::{LLVMDisposeErrorMessage, LLVMErrorRef, LLVMGetErrorMessage};
use inkwell::llvm_sys::orc2::lljit::{
    LLVMOrcCreateLLJIT, LLVMOrcDisposeLLJIT, LLVMOrcLLJITAddObjectFile, LLVMOrcLLJITGetMainJITDylib,
    LLVMOrcLLJITLookup, LLVMOrcLLJITMangleAndIntern, LLVMOrcLLJITRef,
};
use inkwell::llvm_sys::orc2::{
    LLVMJITEvaluatedSymbol, LLVMJITSymbolFlags, LLVMJITSymbolGenericFlags, LLVMOrcAbsoluteSymbols,
    LLVMOrcCSymbolMapPair, LLVMOrcJITDylibDefine,
};
use simc_ir::Bug;
use std::ffi::{CStr, c_int, c_void};
use std::ptr::null_mut;

unsafe extern "C" {
    fn floor(x: f64) -> f64;
    fn ceil(x: f64) -> f64;
    fn trunc(x: f64) -> f64;
    fn memcpy(to: *mut c_void, from: *const c_void, bytes: usize) -> *mut c_void;
    fn memmove(to: *mut c_void, from: *const c_void, bytes: usize) -> *mut c_void;
    fn memset(to: *mut c_void, byte: c_int, bytes: usize) -> *mut c_void;
}

/// What LLVM calls in place of a loop, or of an instruction that a processor without SSE 4.1 lacks. ORC looks for any
/// other name in the process, but a program that loads simc as a library need not export these.
const LIBRARY: [(&CStr, *const ()); 6] = [
    (c"floor", floor as *const ()),
    (c"ceil", ceil as *const ()),
    (c"trunc", trunc as *const ()),
    (c"memcpy", memcpy as *const ()),
    (c"memmove", memmove as *const ()),
    (c"memset", memset as *const ()),
];

/// An object file in memory, which is freed when this is dropped.
pub struct Image(LLVMOrcLLJITRef);

// SAFETY: ORC ties nothing to the thread that made it.
unsafe impl Send for Image {}

impl Image {
    /// The host's target must have been initialised, as it is once LLVM has made the object.
    pub fn load(object: &[u8]) -> Result<Self, Bug> {
        let mut jit = null_mut();
        // SAFETY: with no builder, LLVM uses its defaults.
        check(unsafe { LLVMOrcCreateLLJIT(&mut jit, null_mut()) })?;
        let image = Image(jit);
        for (name, address) in LIBRARY {
            image.define(name, address)?;
        }
        // SAFETY: the bytes are copied into a buffer, which the JIT takes over even if it fails.
        check(unsafe {
            let buffer = LLVMCreateMemoryBufferWithMemoryRangeCopy(object.as_ptr().cast(), object.len(), c"".as_ptr());
            LLVMOrcLLJITAddObjectFile(jit, LLVMOrcLLJITGetMainJITDylib(jit), buffer)
        })?;
        Ok(image)
    }

    fn define(&self, name: &CStr, address: *const ()) -> Result<(), Bug> {
        let flags = LLVMJITSymbolFlags {
            GenericFlags: LLVMJITSymbolGenericFlags::LLVMJITSymbolGenericFlagsCallable as u8,
            TargetFlags: 0,
        };
        // SAFETY: the JIT is alive. The unit takes over the name, and the library takes over the unit.
        check(unsafe {
            let mut pair = LLVMOrcCSymbolMapPair {
                Name: LLVMOrcLLJITMangleAndIntern(self.0, name.as_ptr()),
                Sym: LLVMJITEvaluatedSymbol { Address: address as u64, Flags: flags },
            };
            LLVMOrcJITDylibDefine(LLVMOrcLLJITGetMainJITDylib(self.0), LLVMOrcAbsoluteSymbols(&mut pair, 1))
        })
    }

    /// The first call does the linking.
    pub fn address(&self, symbol: &CStr) -> Result<*const (), Bug> {
        let mut address = 0;
        // SAFETY: the JIT is alive, and the name is only read.
        check(unsafe { LLVMOrcLLJITLookup(self.0, &mut address, symbol.as_ptr()) })?;
        Ok(address as *const ())
    }
}

impl Drop for Image {
    fn drop(&mut self) {
        // SAFETY: nothing else has the JIT. Whoever calls an address in it has promised to keep this value till then.
        _ = check(unsafe { LLVMOrcDisposeLLJIT(self.0) });
    }
}

fn check(error: LLVMErrorRef) -> Result<(), Bug> {
    if error.is_null() {
        return Ok(());
    }
    // SAFETY: the error has just come from LLVM. Taking its message frees it, and the message is freed after its use.
    unsafe {
        let message = LLVMGetErrorMessage(error);
        let failure = bug(CStr::from_ptr(message).to_string_lossy());
        LLVMDisposeErrorMessage(message);
        Err(failure)
    }
}
