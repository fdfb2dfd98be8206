export interface Settings {
  /** The case keeps its files in this folder, which starts empty. */
  folder: string;
  /** The targets are set for a scale of 1. */
  scale: number;
  /** A short measurement is repeated this many times. */
  rounds: number;
  /** The daily sales in this folder are used instead of generated ones. */
  data?: string;
  /** This checkout holds the build to compare with. */
  against?: string;
  peers: boolean;
}

export function scaled(count: number, { scale }: Settings): number {
  return Math.max(1, Math.round(count * scale));
}
