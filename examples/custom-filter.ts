// A filter of your own: it leaves out blank lines and comments.
import { CharInput, InputFilter, StringSource } from 'millrace';

export class UncommentedInput extends InputFilter<string> {
  static make(source: CharInput): CharInput {
    return new CharInput(new UncommentedInput(source));
  }

  override async pull(): Promise<string | null> {
    const line = await this.source.readLine();
    if (line === null) return null;
    return /^\s*(#|$)/.test(line) ? '' : `${line}\n`; // An empty chunk means "ask again".
  }
}

const settings = StringSource.make('# The wheel\npaddles = 24\n\n# The stones\npairs = 2\n');
await settings.through(UncommentedInput.make).forEachLine((line) => console.log(line));
