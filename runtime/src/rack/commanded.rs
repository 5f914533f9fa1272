//! The digital outputs that vendors' commands have set, which are added to the program's.

use takt_asi::{Address, Command, Error, Master, Nibble, Outcome, Outputs, PerSlave, PermanentData, State, Ticket};

type Image = PerSlave<Nibble>;

const OFF: Image = PerSlave::filled(Nibble::ZERO);

pub(super) struct Commanded {
    bits: Image,
    /// The program's own, when the two were last merged.
    programs: Image,
}

impl Commanded {
    pub const NONE: Commanded = Commanded { bits: OFF, programs: OFF };

    /// The master's image has the program's outputs alone.
    pub fn add_to(&mut self, master: &mut impl Master) {
        let digital = &mut master.outputs_mut().digital;
        self.programs = *digital;
        if self.bits != OFF {
            Address::all().for_each(|at| digital[at] = Nibble::low(digital[at].get() | self.bits[at].get()));
        }
    }

    /// Runs `work` on a master whose digital outputs, once it asks to change them, are the commanded ones alone.
    pub fn during<M: Master>(&mut self, master: &mut M, work: impl FnOnce(&mut Commanding<'_, M>)) {
        let mut view = Commanding { master, commanded: self, apart: false };
        work(&mut view);
        if view.apart {
            self.bits = std::mem::replace(&mut master.outputs_mut().digital, self.programs);
            self.add_to(master);
        }
    }

    pub fn clear(&mut self, master: &mut impl Master) {
        if self.bits != OFF {
            self.during(master, |master| master.outputs_mut().digital = OFF);
        }
    }
}

pub(super) struct Commanding<'a, M> {
    master: &'a mut M,
    commanded: &'a mut Commanded,
    /// The program's outputs have been taken out of the master's image.
    apart: bool,
}

impl<M: Master> Master for Commanding<'_, M> {
    fn outputs_mut(&mut self) -> &mut Outputs {
        let (outputs, Commanded { bits, programs }) = (self.master.outputs_mut(), &mut *self.commanded);
        if !std::mem::replace(&mut self.apart, true) {
            // Record 150 or STOP may have changed the image since the merge.
            let merged = std::mem::replace(&mut outputs.digital, *bits);
            for at in Address::all() {
                programs[at] = Nibble::low(merged[at].get() & (programs[at].get() | !bits[at].get()));
            }
        }
        outputs
    }

    fn outputs(&self) -> &Outputs {
        self.master.outputs()
    }

    fn advance(&mut self, now: u64, changed: &mut dyn FnMut(&State)) {
        self.master.advance(now, changed);
    }

    fn state(&self) -> &State {
        self.master.state()
    }

    fn load_project(&mut self, data: &PermanentData) {
        self.master.load_project(data);
    }

    fn submit(&mut self, command: Command) -> Result<Ticket, Error> {
        self.master.submit(command)
    }

    fn poll(&mut self, ticket: Ticket) -> Option<Outcome> {
        self.master.poll(ticket)
    }

    fn abandon(&mut self, ticket: Ticket) {
        self.master.abandon(ticket);
    }
}
