import { spawn } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:net";
import { expect, it } from "vitest";
import { examples } from "../examples.js";
import { describeWith, program, ROOT, run, temporaryFolder } from "./support.js";

async function freePort() {
  const probe = createServer().listen(0, "127.0.0.1");
  await once(probe, "listening");
  const { port } = probe.address();
  await once(probe.close(), "close");
  return port;
}

describeWith("Redis", [program("redis-server")], () => {
  const cwd = temporaryFolder();

  it.each(examples.filter(({ needsRedis }) => needsRedis))(
    "runs the recipe at $where",
    async ({ code, printed }) => {
      const port = await freePort();
      const server = spawn(
        "redis-server",
        ["--bind", "127.0.0.1", "--port", `${port}`, "--save", ""],
        { cwd },
      );
      try {
        await new Promise((resolve, reject) => {
          server.stdout.on(
            "data",
            (log) => String(log).includes("Ready to accept") && resolve(undefined),
          );
          server.on("exit", () => reject(new Error("redis-server did not start")));
        });
        const env = { ...process.env, REDIS_URL: `redis://127.0.0.1:${port}` };
        expect(
          run(process.execPath, ["--input-type=module"], { input: code, cwd: ROOT, env }),
        ).toBe(printed);
      } finally {
        server.kill();
      }
    },
  );
});
