import { createInterface } from 'node:readline';
import { UserError } from '../../../common/errors.js';
import { FrameAnalyst } from '../../../pipeline/python/analyst.js';
import { jsonTypeOf, typeOfText } from '../../../pipeline/python/frames/types.js';
import type { Answer, Question } from '../../../pipeline/python/protocol.js';
import { localSourceColumns } from './source-columns.js';

/** Answers Python's questions, a line of JSON each, for as long as Python runs the pipeline's files. */
export async function answerPython(): Promise<number> {
  let analyst: FrameAnalyst | undefined;
  const answer = async (question: Question): Promise<Answer> => {
    try {
      if ('type' in question) return { type: jsonTypeOf(typeOfText(question.type)) };
      analyst ??= new FrameAnalyst(question.context, localSourceColumns(question.context.folder));
      return await analyst.answer(question);
    } catch (error) {
      if (error instanceof UserError) return { mistake: error.message };
      throw error;
    }
  };
  for await (const line of createInterface(process.stdin))
    process.stdout.write(`${JSON.stringify(await answer(JSON.parse(line) as Question))}\n`);
  return 0;
}
