// Captures, as Wireshark's own dissectors read them.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { test } from "node:test";
import { lansim, logOf, scratch, storedLog } from "./support.js";

/** Wireshark lists a packet's comment among its findings, at the lowest severity. */
const COMMENT_SEVERITY = String(0x100000);

/** The ring's dissector lists the source twice. */
const withoutRepeats = (values) => [...new Set(values.split(","))].join();

/** The fields of each packet in a log's capture, which must draw no complaint from any dissector. */
function dissect(log, ...fields) {
  lansim("show", log, "--format", "pcapng", "-o", "capture.pcapng");
  const columns = [...fields, "_ws.malformed", "_ws.expert.severity"].flatMap((field) => ["-e", field]);
  const options = { cwd: scratch, encoding: "utf8", stdio: "pipe" };
  const lines = execFileSync("tshark", ["-n", "-r", "capture.pcapng", "-T", "fields", ...columns], options).split("\n");
  const packets = lines.filter(Boolean).map((line) => line.split("\t").map(withoutRepeats));
  for (const packet of packets) assert.deepEqual(packet.splice(-2), ["", COMMENT_SEVERITY]);
  return packets;
}

test("a frame appears on each network that it crosses", () => {
  const fields = ["frame.comment", "frame.interface_name", "frame.time_epoch", "frame.len", "frame.protocols"];
  const packets = dissect(logOf("bridged"), ...fields, "eth.src", "tr.src");
  // 800 bits at 4 Mb/s; three walks of 2.75 µs to the port; 20 µs in the bridge; 864 bits at 10 Mb/s.
  assert.deepEqual(packets.slice(0, 3), [
    ["0", "ring", "0.000200000", "100", "tr:llc:data", "", "02:00:01:00:00:00"],
    ["0", "lan", "0.000314650", "100", "eth:ethertype:data", "02:00:01:00:00:00", ""],
    ["1", "lan", "0.000457600", "64", "eth:ethertype:data", "02:00:00:00:00:00", ""],
  ]);
  assert.equal(packets.length, 4);
});

test("a ring's packets carry their priority, and no source route", () => {
  const packets = dissect(logOf("priority"), "frame.comment", "tr.priority", "tr.fc", "tr.sr", "tr.dst");
  assert.deepEqual(
    packets.map(([frame, priority, control, routed, to]) => [frame, priority, control, /1|True/.test(routed), to]),
    [
      ["0", "0", "0x40", false, "02:00:00:00:00:03"],
      ["2", "5", "0x40", false, "02:00:00:00:00:01"],
      ["1", "0", "0x40", false, "02:00:00:00:00:03"],
    ],
  );
});

test("a broadcast is for the group of all", () => {
  assert.deepEqual(dissect(logOf("hub"), "frame.comment", "eth.dst"), [["2", "ff:ff:ff:ff:ff:ff"]]);
});

test("a station's own bytes reach the dissector of its link type", () => {
  const fields = ["frame.comment", "frame.len", "mstp.frame_type", "mstp.src", "mstp.dst", "mstp.checksum.status"];
  assert.deepEqual(dissect(storedLog("mstp-token"), ...fields), [["token", "8", "0", "5", "16", "1"]]);
});

test("every MAC frame is dissected, beside the data frames", () => {
  // IEEE 802.5's major vectors.
  const commands = {
    beacon: 0x02,
    claim: 0x03,
    purge: 0x04,
    amp: 0x05,
    smp: 0x06,
    address_test: 0x07,
    request_initialization: 0x20,
    new_monitor: 0x25,
    naun_change: 0x26,
    error_report: 0x29,
  };
  const packets = dissect(logOf("mac-frames"), "frame.comment", "frame.protocols", "trmac.mvec");
  const kinds = Object.fromEntries(
    packets.map(([comment, protocols, command]) => [comment, [protocols, Number(command)]]),
  );
  const data = [0, 1, 2].map((frame) => [frame, ["tr:llc:data", 0]]);
  const control = Object.entries(commands).map(([kind, command]) => [kind, ["tr:trmac", command]]);
  assert.deepEqual(kinds, Object.fromEntries([...data, ...control]));
});

test("a frame that is damaged as it is sent has a bad checksum, and a mute station's is not there", () => {
  const spoilt = (...settings) => {
    const packets = dissect(
      logOf("cut-bus", ...settings.flatMap((it) => ["--set", it])),
      "frame.comment",
      "frame.packet_flags_crc_error",
    );
    return packets.map(([frame, flag]) => [frame, /1|True/.test(flag)]);
  };
  assert.deepEqual(spoilt(), [
    ["0", false],
    ["1", false],
  ]);
  assert.deepEqual(spoilt("fault.snip.kind=damage", "fault.snip.target=lan"), [
    ["0", false],
    ["1", true],
  ]);
  assert.deepEqual(spoilt("fault.snip.kind=mute", "fault.snip.target=lan.3"), [["0", false]]);
});

test("both kinds of BPDU are dissected on an Ethernet, a link, a switch and a ring", () => {
  const header = ["frame.interface_name", "frame.comment", "frame.protocols", "frame.len", "eth.dst", "tr.dst"];
  const vector = ["stp.root.prio", "stp.root.hw", "stp.root.cost", "stp.bridge.hw", "stp.port"];
  const timers = ["stp.msg_age", "stp.max_age", "stp.hello", "stp.forward"];
  const packets = dissect(logOf("tree"), ...header, "stp.type", "stp.flags", ...vector, ...timers);
  const on = (network) => packets.filter(([name]) => name === network).map((packet) => packet.filter(Boolean).slice(1));
  const [root, ethernet] = ["02:00:00:00:aa:01", "eth:llc:stp 60 01:80:c2:00:00:00"];
  for (const [index, network] of ["lan", "trunk", "sw", "ring"].entries()) {
    // A ring's has 14 bytes of header and 3 of LLC, and no padding.
    const framed = (bytes) => (network === "ring" ? `tr:llc:stp ${17 + bytes} c0:00:00:00:01:00` : ethernet);
    const seen = on(network).map((packet) => packet.join(" "));
    const notification = seen.indexOf(`tcn ${framed(4)} 0x80`);
    const answer = seen.indexOf(`bpdu ${framed(35)} 0x00 0x81 4096 ${root} 0 ${root} 0x800${index + 1} 0 6 2 4`);
    assert.ok(notification >= 0 && answer > notification, seen.join("\n"));
  }
  const [, , , , , , ...passedOn] = on("d").at(-1);
  assert.deepEqual(passedOn.slice(0, 5), ["4096", root, "250", "02:00:00:00:aa:05", "0x8002"]);
  assert.ok(passedOn[5] > 0 && passedOn[5] < 1.1, `age ${passedOn[5]}`);
});

for (const name of ["crowd", "preemption", "queue"]) {
  test(`${name}: one packet for each completed transmission, at its end`, () => {
    const log = logOf(name);
    const ends = lansim("show", log, "--format", "jsonl", "--event", "tx_end").trim().split("\n").map(JSON.parse);
    const nanoseconds = (seconds) => (BigInt(seconds.replace(".", "")) + 500n) / 1000n;
    const packets = dissect(log, "frame.comment", "frame.time_epoch");
    assert.ok(ends.length > 1);
    assert.deepEqual(
      packets.map(([frame, time]) => [Number(frame), nanoseconds(`${time}000`)]),
      ends.map(({ frame, t }) => [frame, nanoseconds(t)]),
    );
  });
}
