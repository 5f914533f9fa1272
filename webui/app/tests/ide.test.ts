// The IDE as its users meet it. The steps share one PLC, and follow each other.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, test } from "node:test";
import type { Locator, Page } from "playwright-core";
import { button, eventually, launch, logIn, offences, openPage, PASSWORD, PATIENT, Plc, session } from "./rig";

const MARKUP = "<img src=x onerror=alert(1)>";

const browser = await launch();
const plc = new Plc({
  "takt.toml": `${PATIENT}[[asi]]\nladdr = 256
    [[asi.slave]]\nname = "valve"\naddress = "2"\nprofile = "S-7.0"
    [[asi.slave]]\nname = "level"\naddress = "3"\nprofile = "S-7.3.D"\n`,
  "src/main.st": `PROGRAM Main
  VAR
    count, step : DINT := 1;
    left, right : Doubler;
    text : STRING := '${MARKUP}';
    table : ARRAY[1..3] OF INT; index : INT := 1;
    delay : TON;
  END_VAR
  count := count + step;
  left(in := 4);
  right(in := 21);
  table[index] := level.analog[1];
  valve.out0 := valve.in0;
END_PROGRAM
`,
  "src/doubler.st": `// Gives twice its input. ${MARKUP}
FUNCTION_BLOCK Doubler
  VAR_INPUT in : INT; END_VAR
  VAR_OUTPUT out : INT; END_VAR
  out := in * 2;
END_FUNCTION_BLOCK
`,
  "tests/main.st": `TEST 'it doubles'
  WAIT(T#20ms);
  ASSERT_EQ(Main.left.out, 8);
END_TEST
TEST 'it triples'
  WAIT(T#20ms);
  ASSERT_EQ(Main.left.out, 12);
END_TEST
`,
});
await plc.start();
const page = await openPage(browser, plc);
after(() => Promise.all([browser.close(), plc.remove()]));

let broken = false;

/** After a failure the later steps have nothing to stand on, and would each wait in vain. */
function step(name: string, work: () => Promise<void>): void {
  test(name, async (context) => {
    if (broken) return context.skip("an earlier step has failed");
    broken = true;
    await work().catch(async (error: unknown) => {
      await page.screenshot({ path: "build/failure.png" });
      throw error;
    });
    assert.deepEqual(offences, []);
    broken = false;
  });
}

const see = (text: string | RegExp, within: Page | Locator = page): Promise<void> =>
  within.getByText(text).first().waitFor();
const dialog = (): Locator => page.getByRole("dialog");
const chip = (path: string): Locator => page.locator(`.chip[data-path="${path}"]`).first();
const visit = (view: string, who = page): Promise<void> =>
  who.getByRole("navigation").getByRole("link", { name: view }).click();
const cursorIs = (file: string, line: number): Promise<void> =>
  page.locator(".status-line", { hasText: file }).getByText(`Ln ${line},`).waitFor();

async function open(path: string, who = page): Promise<void> {
  await who.keyboard.press("Control+p");
  await who.getByLabel("File name").fill(path);
  await who.keyboard.press("Enter");
  await who.locator(`.cm-content[aria-label="${path}"]:focus`).waitFor();
}

/** The column counts from 0. */
async function goTo(line: number, column: number): Promise<void> {
  await page.locator(".cm-content").focus();
  await page.keyboard.press("Control+g");
  await page.locator(".cm-panel input").fill(`${line}:${column}`);
  await page.keyboard.press("Enter");
  await page.locator(".cm-content:focus").waitFor();
}

async function append(text: string, who = page): Promise<void> {
  await who.locator(".cm-content").focus();
  await who.keyboard.press("Control+End");
  await who.keyboard.insertText(text);
}

async function upload(...files: string[]): Promise<void> {
  const [chooser] = await Promise.all([
    page.waitForEvent("filechooser"),
    button(page, "Upload files or a zip").click(),
  ]);
  await chooser.setFiles(files);
}

async function downloaded(control: Locator): Promise<Buffer> {
  const [download] = await Promise.all([page.waitForEvent("download"), control.click()]);
  return readFileSync(await download.path());
}

step("the owner follows the printed link, creates an account and logs in with it", async () => {
  await page.goto(plc.ownerLink);
  await visit("Access");
  await see("Create an engineer’s account");
  await button(page, "New account").click();
  await logIn(page, "ada");
  await page.getByRole("cell", { name: "ada", exact: true }).first().waitFor();
  await page.goto(plc.url);
  await button(page, "Log out").click();
  await logIn(page, "ada", "a wrong password");
  await see("name or the password is wrong");
  await logIn(page, "ada", PASSWORD);
  await see("Matches running version 1");
});

step("broken code shows its error, and is not deployed", async () => {
  await goTo(9, 23);
  await page.keyboard.insertText(" + extra");
  await see(/extra/, page.locator(".panel"));
  assert.equal(await page.locator(".cm-lintRange-error").textContent(), "extra");
  await see("1 file differs from running version 1");
  await button(page, "Deploy…").click();
  await see("This cannot be deployed");
  assert.ok(await button(page, "Change online").isDisabled());
  await page.locator(".places .item").first().click();
  await cursorIs("src/main.st", 9);
});

step("mended code goes online after a look at the differences, and the count carries on", async () => {
  await goTo(7, 16);
  await page.keyboard.insertText(" extra : DINT := 1000;");
  await page.locator(".panel .icon-error").waitFor({ state: "detached" });
  await plc.call("POST", "write", { values: { "Main.count": 500_000_000 } });
  await button(page, "Deploy…").click();
  await see("initialised", page.getByRole("row", { name: "Main.extra" }));
  await see("count + step + extra", page.locator(".difference"));
  await button(page, "Change online").click();
  await see("Matches running version 2");
  assert.equal(await plc.value("Main.extra"), "1000");
  assert.ok(Number(await plc.value("Main.count")) > 500_000_000);
});

step("live values change beside the code, for the chosen instance, and users' text stays text", async () => {
  await visit("Code");
  await chip("Main.count").getByText(/\d/).waitFor();
  const first = await chip("Main.count").textContent();
  await eventually("the count changes", async () => (await chip("Main.count").textContent()) !== first);
  await see(MARKUP, chip("Main.text"));
  await open("src/doubler.st");
  await see("8", chip("Main.left.out"));
  await page.getByLabel("Instance of Doubler").selectOption("Main.right");
  await see("42", chip("Main.right.out"));
  assert.equal(await page.locator("img[src=x]").count(), 0);
});

step("a force holds, under a banner, until it is released", async () => {
  await chip("Main.right.out").click();
  await dialog().getByLabel("New value").fill("no number");
  await button(dialog(), "Force").click();
  await dialog().getByRole("alert").waitFor();
  await dialog().getByLabel("New value").fill("16#10");
  await button(dialog(), "Force").click();
  await see("1 variable forced: Main.right.out");
  await see("16", chip("Main.right.out"));
  await visit("Watch");
  await button(page, "Release").click();
  await page.getByText("1 variable forced").waitFor({ state: "detached" });
  await eventually("the program has it again", async () => (await plc.value("Main.right.out")) === "42");
});

step("a watch table shows members and formats, and writes", async () => {
  for (const path of ["Main.step", "Main.right"]) {
    await page.getByLabel("Variable", { exact: true }).fill(path);
    await page.keyboard.press("Enter");
    await page.locator(`[data-path="${path}"]`).waitFor();
  }
  await page.getByLabel("Format of Main.right.out").selectOption("Hex");
  await see("16#002A");
  await button(page, "Modify Main.step").click();
  await dialog().getByLabel("New value").fill("-999");
  await page.keyboard.press("Enter");
  await see("-999", page.locator('[data-path="Main.step"]'));
});

step("a trend has every scan around its trigger, and goes out as CSV", async () => {
  await plc.call("POST", "write", { values: { "Main.count": 0 } });
  await visit("Trend");
  await page.getByLabel("Window").selectOption("1 s");
  await page.getByLabel("Variable", { exact: true }).fill("Main.count");
  await page.keyboard.press("Enter");
  await page.getByLabel("Trigger").selectOption("Main.count");
  await page.getByLabel("Level").fill("1000000");
  await page.keyboard.press("Tab");
  await see(/Waiting for the trigger · [1-9]\d+ samples/);
  await plc.call("POST", "write", { values: { "Main.count": 999_995 } });
  await see("Triggered");
  const [head, ...rows] = (await downloaded(button(page, "CSV"))).toString().trim().split("\r\n");
  assert.equal(head, '"time","seconds","Main.count"');
  const counts = rows
    .map((row) => row.split(","))
    .filter(([, seconds]) => Number(seconds) >= 0)
    .map(([, , count]) => Number(count));
  assert.ok(counts.length > 5);
  assert.deepEqual(
    counts,
    counts.map((_, scan) => 1_000_000 + scan),
  );
});

step("an unplugged slave goes missing, and its replacement is readdressed", async () => {
  await visit("AS-i");
  const valve = page.getByRole("row", { name: "valve" });
  await button(page, "Address 2: active").waitFor();
  assert.equal(await button(page, /^Address [1-9]/).count(), 62);
  await button(valve, "Unplug").click();
  await button(page, "Address 2: missing").waitFor();
  await page.getByRole("img", { name: "CER on" }).waitFor();
  await button(page, "Automatic addressing").click();
  await page.locator('[aria-pressed="false"]', { hasText: "Automatic addressing" }).waitFor();
  await button(valve, "Replace").click();
  await button(page, /^Address 0: (?!free)/).waitFor();
  await button(page, "Automatic addressing").click();
  await button(page, "Address 2: active").waitFor();
  await button(page, "Address 0: free").waitFor();
  await page.getByRole("img", { name: "CER off" }).waitFor();
});

step("the simulated line takes inputs and loses power, and the console decodes replies", async () => {
  await button(page, "Inputs of valve, bit 0").click();
  await page.getByLabel("level channel 1", { exact: true }).fill("1234");
  await page.keyboard.press("Tab");
  await eventually(
    "the program has both",
    async () => (await plc.value("Main.table[1]")) === "1234" && (await plc.value("valve.out0")) === "TRUE",
  );
  await button(page, "Send").click();
  assert.equal(await page.locator("dt:has-text('Active (LAS)') + dd").textContent(), "2, 3");
  await page.getByLabel("Send buffer").fill("17 09");
  await button(page, "Send").click();
  await see(/16#83A\d/);
  for (const [name, reply] of [
    ["Pepperl+Fuchs mailbox", "45 00 0C 00"],
    ["Pepperl+Fuchs PC2 driver", "0C 00 00 00"],
    ["Pepperl+Fuchs PC2 ports", "0C 00 00 00"],
    ["ifm module 11", "08 40 00 0C"],
    ["ifm module 19", "37 01 00 00 0C 00"],
    ["Hilscher packet", "27 52 00 00 00 00 00 00 00 00 00 00 0C"],
  ] as const) {
    await page.getByLabel("Interface", { exact: true }).selectOption({ label: name });
    await button(page, "Send").click();
    await see(reply, page.locator(".replies li").first().filter({ hasText: name }));
  }
  await button(page, "Cut power").click();
  await page.getByRole("img", { name: "APF on" }).waitFor();
  await button(page, "Restore power").click();
  await button(page, "Address 3: active").waitFor();
  await see("->", page.locator(".monitor"));
});

step("the editor completes, explains and navigates, into the library too", async () => {
  await open("src/main.st");
  await goTo(13, 26);
  await page.keyboard.type(" valve.");
  await see("analog_out", page.locator(".cm-tooltip-autocomplete"));
  await page.keyboard.press("Escape");
  for (let left = " valve.".length; left > 0; left--) await page.keyboard.press("Backspace");
  await see("Matches running version");
  await page.locator(".cm-line", { hasText: "left, right" }).getByText("Doubler").hover();
  await see(`Gives twice its input. ${MARKUP}`, page.locator(".hover"));
  await goTo(3, 5);
  await page.keyboard.press("Shift+F12");
  await see("count := count + step + extra;", page.locator(".panel"));
  await goTo(7, 13);
  await page.keyboard.press("F12");
  await see("Library, read-only");
  await see("FUNCTION_BLOCK TON", page.locator(".cm-content"));
});

step("a Windows-1252 .scl file is shown rightly, and saved as it came", async () => {
  const source = 'FUNCTION "Größe" : INT\r\n// Füllstand, 5 \x80\r\nBEGIN\r\n  "Größe" := 1;\r\nEND_FUNCTION\r\n';
  await upload(plc.write("Export.SCL", Buffer.from(source, "latin1")));
  await see("// Füllstand, 5 €");
  await see("Windows-1252");
  await append("// Öl\n");
  await page.getByRole("img", { name: "unsaved" }).waitFor();
  await page.keyboard.press("Control+s");
  await page.getByRole("img", { name: "unsaved" }).waitFor({ state: "detached" });
  assert.deepEqual(await plc.file("Export.SCL"), Buffer.from(`${source}// Öl\r\n`, "latin1"));
});

step("files are renamed, deleted, brought back from a zip, dropped and created", async () => {
  const tree = page.getByRole("region", { name: "Project" });
  await button(tree, /^Export.SCL/).press("F2");
  await dialog().getByLabel("Path").fill("siemens/size.scl");
  await page.keyboard.press("Enter");
  await page.locator('.cm-content[aria-label="siemens/size.scl"]').waitFor();
  const [saved, zip] = [await plc.file("siemens/size.scl"), await downloaded(button(page, "Download as a zip"))];
  await button(tree, "siemens").press("Delete");
  await button(dialog(), "Delete").click();
  await see("Matches running version");
  await upload(plc.write("line.zip", zip), plc.write("notes.pdf", "no source"));
  await button(dialog(), "Replace").click();
  await see("left out 1", dialog());
  await see("notes.pdf", dialog());
  await button(dialog(), "Close").click();
  assert.deepEqual(await plc.file("siemens/size.scl"), saved);

  plc.write("export/blocks/dropped.st", "// dropped");
  const [chromium, box] = [await page.context().newCDPSession(page), await button(tree, "siemens").boundingBox()];
  const data = { items: [], files: [`${plc.folder}/export`], dragOperationsMask: 1 };
  for (const type of ["dragEnter", "dragOver", "drop"] as const) {
    await chromium.send("Input.dispatchDragEvent", { type, x: (box?.x ?? 0) + 30, y: (box?.y ?? 0) + 10, data });
  }
  await page.locator('.cm-content[aria-label="siemens/export/blocks/dropped.st"]').waitFor();
  await button(page, "New file").click();
  await dialog().getByLabel("Path").fill("src/notes");
  await page.keyboard.press("Enter");
  await page.locator('.cm-content[aria-label="src/notes.st"]').waitFor();
});

step("unsaved edits survive a reload, a lost connection and a restart of the PLC", async () => {
  await open("src/doubler.st");
  await append("// before the reload");
  await page.reload();
  await see("// before the reload");
  await chip("Main.left.out").waitFor();
  await plc.stop();
  await see("The connection to the PLC is lost");
  assert.equal(
    await chip("Main.left.out")
      .locator("b")
      .evaluate((value) => getComputedStyle(value).textDecorationLine),
    "line-through",
  );
  await append(", and offline");
  await plc.start();
  await logIn(page, "ada");
  await see("// before the reload, and offline");
  assert.doesNotMatch((await plc.file("src/doubler.st")).toString(), /reload/);
});

step("the page reconnects by itself", async () => {
  await page.context().setOffline(true);
  await see("The connection to the PLC is lost");
  await plc.call("POST", "force", { values: { "Main.left.out": 77 } });
  await page.context().setOffline(false);
  await see("77", chip("Main.left.out"));
  await page.locator(".workbench:not(.stale)").waitFor();
  await button(page, "Release all").click();
  await button(dialog(), "Release all").click();
  await see("8", chip("Main.left.out"));
});

step("two editors do not overwrite each other", async () => {
  const other = await session(browser, plc, "engineer");
  await open("src/doubler.st", other);
  await append("// by the other", other);
  await button(other, "Save").click();
  await see("Someone else has changed this file");
  await button(page, "Save").click();
  await see("Not saved");
  assert.match((await plc.file("src/doubler.st")).toString(), /by the other/);
  await page.reload();
  await button(page, "Compare…").click();
  await see("// by the other", dialog());
  await button(dialog(), "Keep mine").click();
  await see("// before the reload, and offline", other);
  await other.context().close();
});

step("tests run apart from the machine, and a failure leads to its line", async () => {
  await visit("Tests");
  await button(page, "Run all").click();
  await see("1 passed, 1 failed");
  await button(page, "tests/main.st:7").click();
  await cursorIs("tests/main.st", 7);
});

step("a fault leads to its line, and RUN and STOP ask first", async () => {
  const cpu = page.getByRole("status", { name: "CPU" });
  await plc.call("POST", "write", { values: { "Main.index": 4 } });
  await button(page, "Go to line 12").click();
  await cursorIs("src/main.st", 12);
  await see("table", page.locator(".cm-lintRange-error"));
  await visit("Diagnostics");
  await button(page, "src/main.st:12").waitFor();
  await button(page, "Run").click();
  await button(dialog(), "Warm start").click();
  await see("RUN", cpu);
  await button(page, "Stop").click();
  await dialog().getByText("outputs switch off").waitFor();
  await page.keyboard.press("Enter");
  await dialog().waitFor({ state: "hidden" });
  assert.match(await (await plc.call("GET", "status")).text(), /"RUN"/);
  await button(page, "Stop").click();
  await button(dialog(), "Stop the CPU").click();
  await see("STOP", cpu);
  await plc.call("POST", "start");
});

step("a version is rolled back, and the audit log says by whom", async () => {
  await visit("Deploy");
  await button(page, /^Version 1/).click();
  await see("removed", page.getByRole("row", { name: "Main.extra" }));
  await button(page, "Roll back…").click();
  await button(dialog(), "Roll back").click();
  await see("Version 3 is loaded");
  await visit("Access");
  assert.match(
    (await downloaded(button(page, "CSV"))).toString(),
    /"ada","deploy","version 3, rolled back to version 1"/,
  );
});

step("a viewer sees the values, and no control that it may not use", async () => {
  await plc.call("POST", "force", { values: { "Main.step": 2 } });
  const viewer = await session(browser, plc, "viewer");
  viewer.on("response", (response) => response.status() === 403 && offences.push(response.url()));
  const controls =
    /^(Run|Stop|Deploy|Save$|New file|Upload|Rename \S+$|Delete \S+$|Change|Roll back|Discard|Modify|Write|Force|Release|SET|Adopt|Readdress|Send|Unplug|Replace|Cut|Inputs of|Periphery)/;
  const offered = (): Promise<string[]> => button(viewer, controls).allTextContents();
  await viewer.locator(".cm-content").focus();
  await viewer.keyboard.type("typed");
  assert.equal(await viewer.getByText("typed").count(), 0);
  await viewer.locator('.chip[data-path="Main.step"]').first().click();
  await see("DINT", viewer.getByRole("dialog"));
  assert.deepEqual(await offered(), []);
  await button(viewer.getByRole("dialog"), "Watch").click();
  for (const [view, sign] of [
    ["Code", "END_PROGRAM"],
    ["Deploy", "src/notes.st"],
    ["Watch", "DINT"],
    ["AS-i", "Simulated line"],
    ["Diagnostics", "Tasks"],
  ] as const) {
    await visit(view, viewer);
    await see(sign, viewer.getByRole("main", { name: view }));
    assert.deepEqual(await offered(), [], view);
  }
  assert.equal(
    await viewer
      .getByRole("navigation")
      .getByRole("link", { name: /Tests|Access/ })
      .count(),
    0,
  );
  await visit("AS-i");
  await see("Simulated line");
  assert.ok((await button(page, controls).count()) > 8, "an engineer has such controls");
});
