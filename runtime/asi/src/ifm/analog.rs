//! Analog values: direct, multiplexed, and three slaves at a time by command.

use crate::cp343::layout::bits;
use crate::{Address, Master, NO_VALUE, State};

/// The slave and channel of each word of an address number in the modules 14 to 17.
pub(super) fn direct(state: &State, number: u8, one_channel: bool) -> impl Iterator<Item = (Address, usize)> + use<> {
    let (a, b) = (Address::a(number).unwrap_or_default(), Address::b(number).unwrap_or_default());
    let paired = (state.lds | state.permanent.lps).contains(b);
    let words = match (one_channel, paired) {
        (true, _) => [(a, 0), (b, 0), (a, 0), (a, 0)],
        (false, true) => [(a, 0), (a, 1), (b, 0), (b, 1)],
        (false, false) => [(a, 0), (a, 1), (a, 2), (a, 3)],
    };
    words.into_iter().take(if one_channel { 2 } else { 4 })
}

/// Module 9, or with a value module 10. The first word selects master, slave and channel.
pub(super) fn multiplexed(masters: &mut [impl Master], selector: u16, output: Option<i16>) -> [u16; 2] {
    let ([low, high], channel) = (selector.to_le_bytes(), usize::from(selector & 3));
    let reply = |errors: [bool; 4], value: i16| [u16::from_le_bytes([low & 3 | bits(errors) << 4, high]), value as u16];
    let (master, address) = (masters.get_mut(usize::from(high >> 6).wrapping_sub(1)), Address::from_index(high & 63));
    let (Some(master), Some(address)) = (master, address) else {
        // A host that leaves the module at 0 asks for nothing.
        return if selector == 0 { [0; 2] } else { reply([false, false, true, false], output.unwrap_or(NO_VALUE)) };
    };
    let state = master.state();
    let (slave, exchanging) = (state.slaves[address], state.las.contains(address) && state.data_exchange);
    let count = if output.is_some() { slave.profile.channels().outputs } else { slave.profile.channels().inputs };
    let (absent, invalid) = (count == 0, count > 0 && channel >= count.into());
    let value = output.unwrap_or(slave.analog[channel]);
    let overflow = output.is_none() && slave.overflow[channel];
    let no_value = output.is_none() && !overflow && value == NO_VALUE && !slave.profile.channels().transparent;
    if output.is_some() && !absent && !invalid {
        master.outputs_mut().set_analog(address, channel, value);
    }
    reply([invalid, overflow, absent, !absent && !invalid && (!exchanging || no_value)], value)
}

/// Five words of the commands 10 to 20: four channels, then their valid and overflow bits.
pub(super) fn force(master: &mut impl Master, address: Address, words: &[u16]) -> [u16; 5] {
    const ALL_VALID: u16 = 0x55;
    const OUTPUT_VALID: u16 = 1 << 8;
    const TRANSFER_VALID: u16 = 1 << 9;
    for channel in (0..4).filter(|channel| words[4] >> (2 * channel) & 1 == 1) {
        master.outputs_mut().set_analog(address, channel, words[channel] as i16);
    }
    let (state, outputs) = (master.state(), master.outputs());
    let (slave, channels) = (&state.slaves[address], state.slaves[address].profile.channels());
    let sent = outputs.analog[address].filter(|_| channels.outputs > 0);
    let values = if channels.inputs > 0 { slave.analog } else { sent.unwrap_or([NO_VALUE; 4]) };
    let mut status = 0;
    if state.las.contains(address) && state.data_exchange && channels.inputs + channels.outputs > 0 {
        // The manual's example also calls the channels valid that a slave does not have.
        let lacks = |&channel: &usize| slave.overflow[channel] || values[channel] == NO_VALUE && !channels.transparent;
        let invalid = (0..channels.inputs.max(channels.outputs).into()).filter(lacks);
        status = invalid.fold(ALL_VALID | TRANSFER_VALID, |status, channel| status & !(1 << (2 * channel)));
        (0..4).for_each(|channel| status |= u16::from(slave.overflow[channel]) << (2 * channel + 1));
        status |= if sent.is_some() && outputs.enabled { OUTPUT_VALID } else { 0 };
    }
    [values[0] as u16, values[1] as u16, values[2] as u16, values[3] as u16, status]
}
