import { readFileSync } from 'node:fs';
import { Command, CommanderError, Option } from 'commander';
import { loadDotEnv } from '../config/environment.ts';
import { declarationOf, readSettings } from '../config/settings.ts';
import { InputError, messageOf } from '../core/errors.ts';
import { packagePath } from '../core/package-path.ts';
import { closest } from '../core/suggest.ts';
import { check } from './check.ts';
import { type CliCommand, EXIT, type Host } from './command.ts';
import { convert } from './convert.ts';
import { generate } from './generate.ts';
import { infer } from './infer.ts';
import { init } from './init.ts';
import { profile } from './profile.ts';
import { run } from './run.ts';
import { validate } from './validate.ts';
import { verify } from './verify.ts';

export const cliCommands: readonly CliCommand[] = [
  run,
  generate,
  check,
  convert,
  infer,
  init,
  validate,
  profile,
  verify,
];

function examplesText(examples: readonly string[]): string {
  return `\nExamples:\n${examples.map((example) => `  headwater ${example}`).join('\n')}`;
}

/** A mistyped command would otherwise be taken for the schema of `run`. */
function checkCommandName([first = '']: readonly string[]): void {
  const names = cliCommands.map(({ name }) => name);
  const similar = /^[a-z]+$/.test(first) && !names.includes(first) ? closest(first, names) : undefined;
  if (similar) throw new InputError(`unknown command "${first}"; did you mean "${similar}"?`);
}

function register(program: Command, command: CliCommand, host: Host, onExit: (code: number) => void): void {
  const sub = program.command(`${command.name} ${command.args}`, { isDefault: command === run });
  sub.description(command.summary).addHelpText('after', examplesText(command.examples));
  const given: Record<string, unknown> = {};
  // An internal error asks for --debug, so every command takes it.
  const names = [...command.settings, 'debug'] as const;
  for (const name of names) {
    const { flags, help, variables, repeatable } = declarationOf(name);
    if (!flags) continue;
    const option = new Option(flags, variables ? `${help} [${variables[0]}]` : help);
    // `--no-start` is a switch of its own here, not the negation of `--start`.
    if (option.negate) Object.assign(option, { negate: false, attributeName: () => name });
    sub.addOption(option).on(`option:${option.name()}`, (value = true) => {
      given[name] = repeatable ? [...((given[name] as unknown[]) ?? []), value] : value;
    });
  }
  for (const [flags, help] of Object.entries(command.flags ?? {})) {
    const option = new Option(flags, help);
    const isRepeatable = command.repeatable?.includes(option.attributeName());
    sub.addOption(isRepeatable ? option.argParser<string[]>((value, earlier = []) => [...earlier, value]) : option);
  }
  sub.action(async () => {
    await loadDotEnv(host.env);
    const settings = readSettings(names, given, host.env);
    host.terminal.verbose = settings.debug ?? false;
    onExit(await command.run(sub.processedArgs, settings, host, sub.opts()));
  });
}

/** Runs a command line and gives the exit code. It never throws. */
export async function runCli(argv: readonly string[], host: Host): Promise<number> {
  const { terminal } = host;
  const { version, description } = JSON.parse(readFileSync(packagePath('package.json'), 'utf8'));
  const program = new Command('headwater').description(description).version(version).exitOverride();
  program.configureOutput({
    outputError: (text) =>
      terminal.error(
        `${text
          .replace(/^error: /, '')
          .replace(/\s+/g, ' ')
          .trim()}; see --help`,
      ),
  });
  // `run` is the default command, so its flags belong on the first help page too.
  program.addHelpText(
    'after',
    () => `\n${program.commands[0].helpInformation()}${examplesText(cliCommands.map(({ examples }) => examples[0]))}`,
  );
  let code: number = EXIT.done;
  for (const command of cliCommands) {
    register(program, command, host, (result) => {
      code = result;
    });
  }
  try {
    checkCommandName(argv);
    await program.parseAsync(argv, { from: 'user' });
    return code;
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT.done : EXIT.badInput;
    if (error instanceof InputError) {
      terminal.problems(error);
      return EXIT.badInput;
    }
    // A signal came while the sinks were connecting, so nothing was made and nothing is lost.
    if (error instanceof Error && error.name === 'AbortError') return EXIT.done;
    const stack = terminal.verbose && error instanceof Error ? error.stack : undefined;
    terminal.error(`internal error: ${messageOf(error)}; please report it, with the output of --debug`, { stack });
    return EXIT.failed;
  }
}
