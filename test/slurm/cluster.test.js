import { spawn, spawnSync } from "node:child_process";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { chmodSync, existsSync, readdirSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { hostname, userInfo } from "node:os";
import { join } from "node:path";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { folder, readFile, ROOT, rowsWithoutTimes, succeeds, until } from "../support/helpers.js";

const state = folder();
const env = {
  ...process.env,
  PATH: `${process.env.PATH}:/usr/sbin`,
  SLURM_CONF: join(state, "slurm.conf"),
};
const daemons = [];
const output = (command, args, cwd) => spawnSync(command, args, { env, cwd, encoding: "utf8" });

async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}

/** A cluster of one node on 127.0.0.1, with its own configuration, key and state. */
async function startCluster() {
  for (const program of ["munged", "slurmctld", "slurmd", "sbatch"]) {
    assert.not(
      output(program, ["--version"]).error,
      `${program} is missing; install slurmctld, slurmd, slurm-client and munge`,
    );
  }
  const host = hostname().split(".")[0];
  const { username } = userInfo();
  const at = (name) => join(state, name);
  writeFileSync(at("munge.key"), randomBytes(128));
  chmodSync(at("munge.key"), 0o600);
  writeFileSync(
    env.SLURM_CONF,
    `ClusterName=ltrw
SlurmctldHost=${host}(127.0.0.1)
SlurmctldPort=${await freePort()}
SlurmdPort=${await freePort()}
SlurmUser=${username}
SlurmdUser=${username}
AuthType=auth/munge
AuthInfo=socket=${at("munge.socket")}
StateSaveLocation=${state}
SlurmdSpoolDir=${at("spool")}
SlurmctldPidFile=${at("slurmctld.pid")}
SlurmdPidFile=${at("slurmd.pid")}
SlurmctldLogFile=${at("slurmctld.log")}
SlurmdLogFile=${at("slurmd.log")}
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=sched_interval=1,batch_sched_delay=0
SlurmdParameters=config_overrides
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
ReturnToService=2
NodeName=${host} NodeAddr=127.0.0.1 CPUs=2 State=UNKNOWN
PartitionName=all Nodes=${host} Default=YES State=UP
`,
  );
  const start = (command, args) => daemons.unshift(spawn(command, args, { env, stdio: "ignore" }));
  const munge = [
    "key-file=munge.key",
    "socket=munge.socket",
    "pid-file=munge.pid",
    "seed-file=munge.seed",
  ];
  start("munged", [
    "--foreground",
    "--force",
    ...munge.map((option) => `--${option.replace("=", `=${state}/`)}`),
  ]);
  await until(() => existsSync(at("munge.socket")), "munged");
  start("slurmctld", ["-D"]);
  start("slurmd", ["-D"]);
  await until(
    () => output("sinfo", ["-h", "-o", "%t"]).stdout.trim() === "idle",
    "the node to come up",
  );
}

test.after(async () => {
  for (const daemon of daemons) {
    if (daemon.exitCode === null && daemon.kill()) await once(daemon, "exit");
  }
});

test("an array job and its merge job give the results of one run", async () => {
  await startCluster();
  const config = {
    models: ["friends-smokers"],
    params: { W: { from: -2, to: 2, count: 5 } },
    methods: ["ltrw-ce", "exact"],
    figures: [{ x: "W", y: "log_z" }],
  };
  const cwd = folder({ "my sweep.json": config });
  const submitted = output(
    join(ROOT, "experiments/slurm/submit.sh"),
    ["my sweep.json", "3", "on cluster", "--domain", "10,50"],
    cwd,
  );
  assert.is(submitted.status, 0, submitted.stderr);
  await until(() => output("squeue", ["-h"]).stdout === "", "the jobs to end", 180);

  const out = join(cwd, "on cluster");
  const logs = readdirSync(out).filter((file) => file.endsWith(".out"));
  assert.is(logs.length, 4);
  assert.ok(
    existsSync(join(out, "index.html")),
    logs.map((file) => readFile(out, file)).join("\n"),
  );
  succeeds(["run", "my sweep.json", "--domain", "10,50"], cwd);
  assert.equal(
    rowsWithoutTimes(out, "my sweep.csv"),
    rowsWithoutTimes(cwd, "results/my sweep.csv"),
  );
  assert.is(readFile(out, "my sweep.svg"), readFile(cwd, "results/my sweep.svg"));
});

test.run();
