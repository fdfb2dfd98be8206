import type { ComponentChildren, JSX } from 'preact';
import { useEffect, useLayoutEffect, useMemo, useRef, useState } from 'preact/hooks';
import { LAYERS } from '../../../sql/layout.js';
import { layOut, type Link, type Size } from './layout.js';
import { neighbour, relativesOf } from './navigation.js';

export const SOURCES = 'sources';
const BANDS = [SOURCES, ...LAYERS];
/** Text is not shrunk past `readable` unless the user asks; a larger diagram scrolls. */
const ZOOM = { least: 0.2, readable: 0.75, most: 1.5, step: 1.25 };
const HEADING_HEIGHT = 34;

export interface Box {
  id: string;
  band: string;
  href: string;
  class?: string;
  content: ComponentChildren;
}

interface Props {
  label: string;
  boxes: Box[];
  links: (Link & { class?: string })[];
  boxSize: Size;
  chosen?: string;
}

/** Returns a box size that is wide enough for all but very long names. */
export function boxFor(named: { name: string }[], height: number): Size {
  return { width: Math.min(300, Math.max(190, ...named.map(({ name }) => 24 + Math.ceil(7.2 * name.length)))), height };
}

/** Draws boxes by layer, with their links. The diagram is one stop for Tab, and the arrow keys move within it. */
export function Diagram({ label, boxes, links, boxSize, chosen }: Props): JSX.Element {
  const shape = JSON.stringify([
    boxes.map(({ id, band }) => [id, band]),
    links.map(({ from, to }) => [from, to]),
    boxSize,
  ]);
  const { corners, paths, bands, width, height } = useMemo(() => layOut(boxes, links, BANDS, boxSize), [shape]);
  const related = useMemo(
    () => (chosen && corners.has(chosen) ? relativesOf(chosen, links) : undefined),
    [shape, chosen],
  );
  const viewport = useRef<HTMLDivElement>(null);
  const [room, setRoom] = useState(0);
  const [ownZoom, setZoom] = useState<number>();
  const [focused, setFocused] = useState<string>();
  const zoom = ownZoom ?? Math.min(1, Math.max(ZOOM.readable, room / width));
  const tabStop = [focused, chosen, boxes[0]?.id].find((id) => id !== undefined && corners.has(id));
  const element = (id: string | undefined): HTMLElement | undefined =>
    viewport.current!.querySelectorAll('a')[boxes.findIndex((box) => box.id === id)];

  useLayoutEffect(() => {
    const observer = new ResizeObserver(() => setRoom(viewport.current!.clientWidth));
    observer.observe(viewport.current!);
    return () => observer.disconnect();
  }, []);
  useEffect(
    () => element(chosen)?.scrollIntoView({ block: 'nearest', inline: 'nearest' }),
    [chosen, shape, zoom, room],
  );

  const zoomTo = (wanted: number): void => setZoom(Math.min(ZOOM.most, Math.max(ZOOM.least, wanted)));
  const fit = (): void => zoomTo(Math.min(1, room / width, (viewport.current!.clientHeight - HEADING_HEIGHT) / height));
  const onKeyDown = (event: KeyboardEvent): void => {
    if (!event.key.startsWith('Arrow') || event.altKey) return;
    event.preventDefault();
    element(neighbour(tabStop!, event.key, corners, links))?.focus();
  };
  const pan = (event: PointerEvent): void => {
    if (event.buttons === 1 && event.pointerType === 'mouse')
      viewport.current!.scrollBy(-event.movementX, -event.movementY);
  };
  const faded = (...ids: string[]): string => (related && !ids.every((id) => related.has(id)) ? 'faded' : '');

  return (
    <div class="diagram">
      <div class="viewport" ref={viewport} role="group" aria-label={label} onKeyDown={onKeyDown} onPointerMove={pan}>
        <div class="bands" style={pixels({ width: width * zoom, height: height * zoom + HEADING_HEIGHT })}>
          {bands.map((band) => (
            <div class={`band ${band.name}`} style={pixels({ width: band.width * zoom })}>
              <h2>{band.name}</h2>
            </div>
          ))}
          <div class="sheet" style={{ ...pixels({ top: HEADING_HEIGHT }), scale: String(zoom) }}>
            <svg width={width} height={height} aria-hidden="true">
              <marker
                id="arrow"
                viewBox="0 0 8 8"
                refX="8"
                refY="4"
                markerWidth="8"
                markerHeight="8"
                markerUnits="userSpaceOnUse"
                orient="auto"
              >
                <path d="M0 0L8 4L0 8z" />
              </marker>
              {links.map((link, index) => (
                <path
                  class={`link ${link.class ?? ''} ${faded(link.from, link.to)}`}
                  d={paths[index]}
                  marker-end="url(#arrow)"
                />
              ))}
            </svg>
            {boxes.map(({ id, href, content, ...box }) => (
              <a
                key={id}
                href={href}
                class={`box ${box.class ?? ''} ${faded(id)}`}
                style={pixels({ left: corners.get(id)!.x, top: corners.get(id)!.y, ...boxSize })}
                aria-current={id === chosen ? 'true' : undefined}
                tabIndex={id === tabStop ? 0 : -1}
                draggable={false}
                onFocus={() => setFocused(id)}
              >
                {content}
              </a>
            ))}
          </div>
        </div>
      </div>
      <div class="zoom">
        <button aria-label="Zoom out" onClick={() => zoomTo(zoom / ZOOM.step)}>
          −
        </button>
        <button onClick={fit}>Fit</button>
        <button aria-label="Zoom in" onClick={() => zoomTo(zoom * ZOOM.step)}>
          +
        </button>
      </div>
    </div>
  );
}

function pixels(lengths: Record<string, number>): Record<string, string> {
  return Object.fromEntries(Object.entries(lengths).map(([name, length]) => [name, `${length}px`]));
}
