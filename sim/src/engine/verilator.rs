//! Runs a compiled model. Any number of instances can share one library.

use super::compile;
use super::step::Engine;
use libloading::Library;
use slotbar_hdl::{
    DeviceInputs, DeviceOutputs, Hardware, Image, Inputs, MacInputs, MacOutputs, Outputs,
};
use slotbar_tools::Error;
use std::ffi::c_void;
use std::io;
use std::sync::{Mutex, PoisonError};

/// The functions of `shim.cpp`.
#[derive(Clone, Copy)]
struct Functions {
    open: unsafe extern "C" fn() -> *mut c_void,
    close: unsafe extern "C" fn(*mut c_void),
    step: unsafe extern "C" fn(*mut c_void, &Inputs, &mut Outputs),
    meet_macs: unsafe extern "C" fn(*mut c_void, &MacInputs, &mut MacOutputs),
    meet_device: unsafe extern "C" fn(*mut c_void, &DeviceInputs, &mut DeviceOutputs),
}

type Loaded = (Hardware, Option<Image>, bool, Functions);

/// The libraries of this process. None is unloaded, since Verilator leaves destructors for each
/// thread behind. The lock also keeps instances from being made or ended at the same time.
static LOADED: Mutex<Vec<Loaded>> = Mutex::new(Vec::new());

fn load(hardware: &Hardware, image: Option<&Image>, shaken: bool) -> Result<Functions, Error> {
    let path = compile::library(hardware, image, shaken)?;
    // SAFETY: the library was compiled from `shim.cpp`, whose functions have these signatures.
    let functions = || unsafe {
        let library = Box::leak(Box::new(Library::new(&path)?));
        Ok(Functions {
            open: *library.get(b"slotbar_open")?,
            close: *library.get(b"slotbar_close")?,
            step: *library.get(b"slotbar_step")?,
            meet_macs: *library.get(b"slotbar_meet_macs")?,
            meet_device: *library.get(b"slotbar_meet_device")?,
        })
    };
    functions().map_err(|cause: libloading::Error| {
        Error::file(&path)(io::Error::other(format!(
            "{cause}; delete it to compile it again"
        )))
    })
}

pub(super) struct Model {
    functions: Functions,
    instance: *mut c_void,
}

// SAFETY: an instance has its own Verilator context, and is only used through `&mut`.
unsafe impl Send for Model {}

impl Model {
    pub fn open(hardware: &Hardware, image: Option<&Image>, shaken: bool) -> Result<Self, Error> {
        let loaded = || LOADED.lock().unwrap_or_else(PoisonError::into_inner);
        let known = loaded()
            .iter()
            .find(|(h, i, s, _)| h == hardware && i.as_ref() == image && *s == shaken)
            .map(|&(.., functions)| functions);
        let functions = match known {
            Some(functions) => functions,
            None => {
                // This can compile for seconds, during which other threads use their own models.
                let functions = load(hardware, image, shaken)?;
                loaded().push((*hardware, image.cloned(), shaken, functions));
                functions
            }
        };
        // Verilator's runtime has state for the whole process, so models are made one at a time.
        let _alone = loaded();
        Ok(Self {
            functions,
            // SAFETY: the function takes nothing, and its library stays loaded.
            instance: unsafe { (functions.open)() },
        })
    }
}

impl Engine for Model {
    fn step(&mut self, inputs: &Inputs) -> Outputs {
        let mut outputs = Outputs::default();
        // SAFETY: the instance is live, and the shim checks the structures' sizes as it compiles.
        unsafe { (self.functions.step)(self.instance, inputs, &mut outputs) };
        outputs
    }

    fn meet_macs(&mut self, inputs: &MacInputs) -> MacOutputs {
        let mut outputs = MacOutputs::default();
        // SAFETY: as for `step`.
        unsafe { (self.functions.meet_macs)(self.instance, inputs, &mut outputs) };
        outputs
    }

    fn meet_device(&mut self, inputs: &DeviceInputs) -> DeviceOutputs {
        let mut outputs = DeviceOutputs::default();
        // SAFETY: as for `step`.
        unsafe { (self.functions.meet_device)(self.instance, inputs, &mut outputs) };
        outputs
    }
}

impl Drop for Model {
    fn drop(&mut self) {
        // Verilator's runtime has state for the whole process, so models are ended one at a time.
        let _alone = LOADED.lock();
        // SAFETY: the instance is live, and is not used again.
        unsafe { (self.functions.close)(self.instance) };
    }
}
