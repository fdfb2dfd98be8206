import type { JSX } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { Repair } from '../../api.js';
import { isBusy } from '../live-status.js';
import { ask, useLoaded } from '../server.js';
import type { Shown } from '../shown.js';
import { FIRST_CHOICES, repairOf, type Choices } from './choices.js';
import { DryRunResult } from './dry-run.js';
import { EraseFields, ReloadFields, RewindFields } from './fields.js';

const KINDS = {
  rewind: {
    symptom: 'An update wrote wrong rows.',
    cure: 'Rewind takes them back, here and downstream. The next update reads that input again.',
    action: 'Rewind',
    Fields: RewindFields,
  },
  reload: {
    symptom: 'A loaded file was corrected.',
    cure: 'Reload replaces its rows by what it holds now, here and downstream.',
    action: 'Reload',
    Fields: ReloadFields,
  },
  erase: {
    symptom: 'Some data must not be kept.',
    cure: 'Erase removes those rows, and all that was made from them, for good.',
    action: 'Erase for good',
    Fields: EraseFields,
  },
};

interface Props {
  shown: Shown;
  onConfirm: (repair: Repair) => void;
  onClose: () => void;
}

/** Chooses a repair, and starts it only once its dry run has been shown and confirmed. */
export function RepairDialog({ shown, onConfirm, onClose }: Props): JSX.Element {
  const dialog = useRef<HTMLDialogElement>(null);
  const [choices, setChoices] = useState(FIRST_CHOICES);
  const [tried, setTried] = useState({ basis: '', times: 0 });
  useLayoutEffect(() => dialog.current!.showModal(), []);

  const { status } = shown;
  const repair = repairOf(choices);
  // A dry run holds only for these choices, this definition and these tables. "Back by one" moves with each update.
  const basis = JSON.stringify([repair, status.definitionMark, status.latest?.updateId, isBusy(status)]);
  const isTried = tried.basis === basis;
  if (!isTried && tried.basis !== '') setTried({ ...tried, basis: '' });
  const dryRun = useLoaded(
    async (signal) => (isTried && repair ? ask('POST /api/dry-run', repair, signal) : undefined),
    isTried ? String(tried.times) : '',
  );
  const mayStart = isTried && dryRun.value !== undefined && dryRun.value.steps.length > 0 && !isBusy(status);
  const choose = (changed: Partial<Choices>): void => setChoices((before) => ({ ...before, ...changed }));
  const confirm = (): void => {
    onConfirm(repair!);
    dialog.current!.close();
  };
  const { action, Fields } = KINDS[choices.kind];

  return (
    <dialog ref={dialog} class="repair" aria-labelledby="repair-title" onClose={onClose}>
      <h2 id="repair-title">Repair</h2>
      <div class="steps">
        {Object.entries(KINDS).map(([kind, { symptom, cure }]) => (
          <label key={kind} class="choice">
            <input
              type="radio"
              name="kind"
              checked={kind === choices.kind}
              onChange={() => choose({ kind: kind as Choices['kind'] })}
            />
            <span>
              <b>{symptom}</b> {cure}
            </span>
          </label>
        ))}
        <Fields shown={shown} choices={choices} choose={choose} />
        {isTried && <DryRunResult {...dryRun} />}
      </div>
      <div class="bar end">
        {isBusy(status) && <span class="dim">An update is under way.</span>}
        <button onClick={() => dialog.current!.close()}>Cancel</button>
        <button
          class={mayStart ? undefined : 'primary'}
          disabled={!repair || isBusy(status)}
          onClick={() => setTried({ basis, times: tried.times + 1 })}
        >
          Dry run
        </button>
        <button class={choices.kind === 'erase' ? 'danger' : 'primary'} disabled={!mayStart} onClick={confirm}>
          {action}
        </button>
      </div>
    </dialog>
  );
}
