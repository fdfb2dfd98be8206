import { useEffect, useState } from 'preact/hooks';

/** The whereabouts say what is on show. They are kept in the address, so that links, Back and reloading work. */
export interface Whereabouts {
  view: string;
  dataset?: string;
  tab?: string;
  column?: string;
  update?: string;
  sql?: string;
}

export function linkTo({ view, ...details }: Whereabouts): string {
  const query = new URLSearchParams(Object.entries(details).filter(([, value]) => value !== undefined)).toString();
  return `#/${view}${query && '?'}${query}`;
}

export function goTo(whereabouts: Whereabouts): void {
  location.hash = linkTo(whereabouts);
}

function current(): Whereabouts {
  const [view, query] = location.hash.slice('#/'.length).split(/\?(.*)/);
  return { ...Object.fromEntries(new URLSearchParams(query)), view: view || 'graph' };
}

export function useWhereabouts(): Whereabouts {
  const [whereabouts, setWhereabouts] = useState(current);
  useEffect(() => {
    const follow = (): void => setWhereabouts(current());
    addEventListener('hashchange', follow);
    follow();
    return () => removeEventListener('hashchange', follow);
  }, []);
  return whereabouts;
}
