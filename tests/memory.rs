//! A model that memory cannot hold gives an error, and the process lives.

use std::alloc::{GlobalAlloc, Layout, System};

use yieldcut::ErrorKind;
use yieldcut::design::Design;
use yieldcut::study::{Specs, Study, Task};

/// Room for the simulations below, but not for the terms of their model.
const LARGEST: usize = 2 << 20;

struct Scant;

unsafe impl GlobalAlloc for Scant {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        if layout.size() > LARGEST { std::ptr::null_mut() } else { unsafe { System.alloc(layout) } }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Scant = Scant;

#[test]
fn a_model_too_large_for_memory_is_an_error() {
    let design = Design::new(&[0.0; 40], &[1.0; 40]).unwrap();
    let mut study = Study::new(design, Specs::new(&[-3.0], &[4.0]).unwrap(), Task::Center).unwrap();
    study.configure(|options| options.max_simulations = Some(4000)).unwrap();
    let error = study.run(|x, response| response[0] = x.iter().sum()).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Memory, "{error}");
}
