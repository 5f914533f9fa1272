//! The AS-i masters: state, commands and the simulated line.

use std::collections::BTreeMap;

use axum::Json;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use takt_runtime::asi::cp343::describe_reply;
use takt_runtime::asi::host::Interface;
use takt_runtime::asi::{Address, Command, Health, Mode, Nibble, Reply, SlaveSet};
use takt_runtime::{DeviceState, MasterState, Simulate};

use crate::error::{ApiError, Result};
use crate::route::{Call, Done};

/// Addresses are as in takt.toml: `5` or `5B`.
#[derive(Serialize, JsonSchema)]
pub(super) struct Master {
    laddr: u16,
    /// False for real slaves behind a gateway.
    simulated: bool,
    /// `protected` or `configuration`.
    mode: &'static str,
    phase: String,
    flags: BTreeMap<&'static str, bool>,
    leds: BTreeMap<&'static str, bool>,
    /// The detected slaves.
    lds: Vec<String>,
    /// The active slaves.
    las: Vec<String>,
    /// The projected slaves.
    lps: Vec<String>,
    /// The slaves with a periphery fault.
    lpf: Vec<String>,
    /// The slaves that have caused a configuration error.
    lcs: Vec<String>,
    cycles: u64,
    configuration_errors: u32,
    power_failures: u32,
    /// What the master knows of each detected or projected slave.
    slaves: Vec<Slave>,
    /// The simulated devices as they are.
    devices: Vec<Device>,
}

#[derive(Serialize, JsonSchema)]
struct Slave {
    address: String,
    /// `active`, `periphery_fault`, `missing`, `wrong_type`, `unprojected` or `inactive`.
    health: &'static str,
    detected_profile: Option<String>,
    projected_profile: Option<String>,
    inputs: u8,
    outputs: u8,
    parameter: u8,
    /// 32767 where there is no valid value.
    analog: [i16; 4],
    /// Data exchanges with a damaged response or none.
    errors: u32,
}

#[derive(Serialize, JsonSchema)]
struct Device {
    name: String,
    address: String,
    profile: String,
    plugged: bool,
    inputs: u8,
    outputs: u8,
    parameter: u8,
    periphery_fault: bool,
    /// Its analog outputs, or its inputs if it has none.
    analog: Vec<i16>,
    input_channels: u8,
    output_channels: u8,
}

fn device(device: DeviceState) -> Device {
    let DeviceState { name, address, profile, plugged, inputs, outputs, parameter, periphery_fault, analog, .. } =
        device;
    let (input_channels, output_channels) = (profile.channels().inputs, profile.channels().outputs);
    let (address, profile, analog) = (address.to_string(), profile.to_string(), analog.into_iter().flatten().collect());
    Device {
        name,
        address,
        profile,
        plugged,
        inputs,
        outputs,
        parameter,
        periphery_fault,
        analog,
        input_channels,
        output_channels,
    }
}

fn slave(master: &MasterState, address: Address) -> Slave {
    let (state, outputs) = (&master.snapshot.state, &master.snapshot.outputs);
    let (slave, permanent) = (&state.slaves[address], &state.permanent);
    Slave {
        address: address.to_string(),
        health: match state.health(address) {
            Health::Active => "active",
            Health::PeripheryFault => "periphery_fault",
            Health::Missing => "missing",
            Health::WrongType => "wrong_type",
            Health::Unprojected => "unprojected",
            Health::Free | Health::Inactive => "inactive",
        },
        detected_profile: state.lds.contains(address).then(|| slave.profile.to_string()),
        projected_profile: permanent.lps.contains(address).then(|| permanent.profiles[address].to_string()),
        inputs: slave.inputs.get(),
        outputs: if outputs.enabled { outputs.digital[address].get() } else { 0 },
        parameter: slave.parameter.get(),
        analog: slave.analog,
        errors: slave.errors,
    }
}

fn master(master: MasterState) -> Master {
    let (state, flags, leds) = (&master.snapshot.state, master.snapshot.state.flags(), master.snapshot.leds);
    let list = |set: SlaveSet| set.iter().map(|address| address.to_string()).collect();
    Master {
        laddr: master.laddr,
        simulated: master.simulated,
        mode: if state.is_protected() { "protected" } else { "configuration" },
        phase: state.phase.to_string(),
        flags: BTreeMap::from([
            ("config_ok", flags.config_ok),
            ("lds_0", flags.lds_0),
            ("auto_address_enable", flags.auto_address_enable),
            ("auto_address_assign", flags.auto_address_assign),
            ("auto_address_available", flags.auto_address_available),
            ("normal_operation", flags.normal_operation),
            ("power_failure", flags.power_failure),
            ("periphery_ok", flags.periphery_ok),
            ("data_exchange_active", flags.data_exchange_active),
            ("offline", flags.offline),
            ("module_failure", state.module_failure),
        ]),
        leds: [
            ("SF", leds.sf),
            ("RUN", leds.run),
            ("APF", leds.apf),
            ("CER", leds.cer),
            ("AUP", leds.aup),
            ("CM", leds.cm),
        ]
        .into(),
        lds: list(state.lds),
        las: list(state.las),
        lps: list(state.permanent.lps),
        lpf: list(state.lpf),
        lcs: list(state.lcs),
        cycles: state.counters.cycles,
        configuration_errors: state.counters.configuration_errors,
        power_failures: state.counters.power_failures,
        slaves: (state.lds | state.permanent.lps).iter().map(|address| slave(&master, address)).collect(),
        devices: master.devices.into_iter().map(device).collect(),
    }
}

pub(super) fn masters(call: &Call, (): ()) -> Result<Json<Vec<Master>>> {
    Ok(Json(call.plc().masters()?.into_iter().map(master).collect()))
}

pub(super) fn monitor(call: &Call, (): ()) -> Result<Json<Vec<String>>> {
    let transactions = call.plc().bus_monitor(call.parameter("laddr")?, call.limit()?)?;
    Ok(Json(transactions.iter().map(ToString::to_string).collect()))
}

#[derive(Deserialize, JsonSchema)]
#[serde(tag = "command", rename_all = "snake_case", deny_unknown_fields)]
pub(super) enum AsiCommand {
    SetMode {
        protected: bool,
    },
    /// Projects the active slaves as they are. In configuration mode only.
    Adopt,
    ChangeAddress {
        from: String,
        to: String,
    },
    /// The reply is the slave's echo.
    WriteParameter {
        address: String,
        parameter: u8,
    },
    SetOffline {
        on: bool,
    },
    SetAutoAddress {
        on: bool,
    },
    /// The button on the front panel, which works in STOP.
    PressSet,
    /// Any command, as the send buffer of ASI_3422 holds it.
    Raw {
        bytes: Vec<u8>,
    },
    /// Any command in another vendor's bytes. The reply has bytes also when it fails.
    Vendor {
        /// `pf-mailbox`, `pf-pc2`, `pf-pc2-ports`, `ifm-fieldbus`, `ifm-host` or `hilscher`.
        interface: String,
        bytes: Vec<u8>,
    },
}

#[derive(Default, Serialize, JsonSchema)]
pub(super) struct AsiReply {
    /// 0, or for a raw or vendor command the status word of its block. Other commands are refused if they fail.
    status: u16,
    meaning: Option<&'static str>,
    bytes: Vec<u8>,
    /// The reply to a raw command, in words.
    fields: Vec<ReplyField>,
}

#[derive(Serialize, JsonSchema)]
struct ReplyField {
    name: &'static str,
    value: String,
}

pub(super) fn command(call: &Call, Json(command): Json<AsiCommand>) -> Result<Json<AsiReply>> {
    let (plc, laddr) = (call.plc(), call.parameter("laddr")?);
    let parse = |text: String| text.parse::<Address>().map_err(ApiError::invalid);
    let reply = |bytes| Ok(Json(AsiReply { bytes, ..AsiReply::default() }));
    let command = match command {
        AsiCommand::SetMode { protected } => {
            Command::SetMode(if protected { Mode::Protected } else { Mode::Configuration })
        }
        AsiCommand::Adopt => Command::StoreActualConfiguration,
        AsiCommand::ChangeAddress { from, to } => Command::ChangeAddress { from: parse(from)?, to: parse(to)? },
        AsiCommand::WriteParameter { parameter: 16.., .. } => {
            return Err(ApiError::invalid("a parameter is from 0 to 15"));
        }
        AsiCommand::WriteParameter { address, parameter } => {
            Command::WriteParameter(parse(address)?, Nibble::low(parameter))
        }
        AsiCommand::SetOffline { on } => Command::SetOffline(on),
        AsiCommand::SetAutoAddress { on } => Command::SetAutoAddress(on),
        AsiCommand::PressSet => {
            return plc
                .press_set(laddr, call.user())
                .map_or_else(|refusal| Err(refusal.into()), |()| reply(Vec::new()));
        }
        AsiCommand::Vendor { interface, bytes } => {
            let interface = interface.parse::<Interface>().map_err(ApiError::invalid)?;
            let answer = plc.asi_vendor_command(laddr, interface, bytes, call.user())?;
            let meaning = (answer.status != 0).then(|| interface.meaning(answer.status));
            return Ok(Json(AsiReply {
                status: answer.status,
                meaning,
                bytes: answer.bytes().to_vec(),
                fields: Vec::new(),
            }));
        }
        AsiCommand::Raw { bytes } => {
            let number = bytes.first().copied().unwrap_or_default();
            return match plc.asi_raw_command(laddr, bytes, call.user())? {
                Ok(bytes) => {
                    let fields = describe_reply(number, &bytes).into_iter();
                    let fields = fields.map(|(name, value)| ReplyField { name, value }).collect();
                    Ok(Json(AsiReply { bytes, fields, ..AsiReply::default() }))
                }
                Err(status) => {
                    Ok(Json(AsiReply { status: status.0, meaning: Some(status.meaning()), ..AsiReply::default() }))
                }
            };
        }
    };
    reply(match plc.asi_command(laddr, command, call.user())? {
        Reply::Done => Vec::new(),
        Reply::Nibble(nibble) => vec![nibble.get()],
        Reply::String(bytes) => bytes.to_vec(),
    })
}

pub(super) fn simulate(call: &Call, Json(event): Json<Simulate>) -> Result<Done> {
    call.plc().simulate(event, call.user())?;
    Ok(Done)
}
