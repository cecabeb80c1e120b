//! A study of very many parameters gives an error wherever memory runs out, and the process lives.

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use yieldcut::ErrorKind;
use yieldcut::design::Design;
use yieldcut::study::{Specs, Study, Task};

static HELD: AtomicUsize = AtomicUsize::new(0);
static CEILING: AtomicUsize = AtomicUsize::new(usize::MAX);

struct Capped;

unsafe impl GlobalAlloc for Capped {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        if HELD.load(Relaxed) + layout.size() > CEILING.load(Relaxed) {
            return std::ptr::null_mut();
        }
        HELD.fetch_add(layout.size(), Relaxed);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        HELD.fetch_sub(layout.size(), Relaxed);
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Capped = Capped;

#[test]
fn every_ceiling_gives_an_error_that_keeps_the_simulations() {
    const K: usize = 10_000;
    let mut design = Design::new(&[0.0; K], &[1.0; K]).unwrap();
    let bound = |side: f64| (0..K).map(|i| if i < 2 { side } else { 0.0 }).collect::<Vec<_>>();
    design.set_bounds(&bound(-1.0), &bound(1.0)).unwrap();
    for task in [Task::Estimate, Task::MonteCarlo, Task::Center] {
        for megabytes in [10, 40, 100, 130, 170] {
            let mut study = Study::new(design.clone(), Specs::new(&[-1.5], &[2.0]).unwrap(), task).unwrap();
            study.configure(|options| options.max_simulations = Some(20_000)).unwrap();
            CEILING.store(megabytes << 20, Relaxed);
            let ending = study.run(|x, response| response[0] = x[0] + x[1] + x[2]);
            CEILING.store(usize::MAX, Relaxed);
            assert_eq!(ending.unwrap_err().kind(), ErrorKind::Memory, "{task:?}, {megabytes} MB");
            assert_eq!(study.simulations().count(), study.report().simulations);
        }
    }
}
