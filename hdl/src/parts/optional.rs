//! A block that only some builds have. One that is left out emits no Verilog.
//!
//! rust-hdl unrolls loops and has no `if` of its own at that stage, so the wiring of such a block
//! stands in `for _once in 0..self.block.count()`. Unlike a `Vec` of one, this leaves an expression's
//! only index to the block's ports.

use rust_hdl::prelude::*;
use std::ops::{Deref, DerefMut};

pub(crate) struct Optional<B>(Option<B>);

impl<B> Optional<B> {
    pub fn new(present: bool, make: impl FnOnce() -> B) -> Self {
        Self(present.then(make))
    }

    /// 1 if the block is there, else 0.
    pub fn count(&self) -> usize {
        self.0.is_some().into()
    }
}

impl<B> From<Option<B>> for Optional<B> {
    fn from(block: Option<B>) -> Self {
        Self(block)
    }
}

impl<B> Deref for Optional<B> {
    type Target = B;

    fn deref(&self) -> &B {
        self.0.as_ref().expect("this build has the block")
    }
}

impl<B> DerefMut for Optional<B> {
    fn deref_mut(&mut self) -> &mut B {
        self.0.as_mut().expect("this build has the block")
    }
}

impl<B: Block> Logic for Optional<B> {
    fn update(&mut self) {}
}

/// A bundle can be optional too.
impl<B: LogicJoin> LogicJoin for Optional<B> {
    fn join_connect(&mut self) {
        B::join_connect(self);
    }
}

impl<B: Block> Block for Optional<B> {
    fn connect_all(&mut self) {
        self.0.iter_mut().for_each(B::connect_all);
    }

    fn update_all(&mut self) {
        self.0.iter_mut().for_each(B::update_all);
    }

    fn has_changed(&self) -> bool {
        self.0.iter().any(B::has_changed)
    }

    fn accept(&self, name: &str, probe: &mut dyn Probe) {
        if let Some(block) = &self.0 {
            block.accept(name, probe);
        }
    }
}
