import {
  BarController,
  BarElement,
  CategoryScale,
  Chart,
  Legend,
  LinearScale,
  LineController,
  LineElement,
  PointElement,
  Tooltip,
} from 'chart.js';
import type { JSX } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import type { Rows } from '../../api.js';
import { useTheme } from '../theme.js';

Chart.register(
  BarController,
  BarElement,
  CategoryScale,
  Legend,
  LinearScale,
  LineController,
  LineElement,
  PointElement,
  Tooltip,
);

const SERIES_COLOURS = ['#3b82f6', '#e8912d', '#22a884', '#c964cf', '#e5534b', '#8d99a8'];
const MOST_DOTS = 60;

/** The first column gives the labels, and each other a series. */
export function RowsChart({ type, title, data }: { type: 'bar' | 'line'; title: string; data: Rows }): JSX.Element {
  const canvas = useRef<HTMLCanvasElement>(null);
  const theme = useTheme();
  useEffect(() => {
    const { columns, rows } = data;
    const style = getComputedStyle(canvas.current!);
    const [color, grid] = [style.color, { color: style.borderColor }];
    const datasets = columns.slice(1).map(({ name }, index) => ({
      label: name,
      data: rows.map((row) => (row[index + 1] === null ? null : Number(row[index + 1]))),
      backgroundColor: SERIES_COLOURS[index % SERIES_COLOURS.length],
      borderColor: SERIES_COLOURS[index % SERIES_COLOURS.length],
      pointRadius: rows.length > MOST_DOTS ? 0 : 3,
      maxBarThickness: 56,
    }));
    const chart = new Chart(canvas.current!, {
      type,
      data: { labels: rows.map(([label]) => label ?? 'NULL'), datasets },
      options: {
        color,
        locale: 'en-US',
        animation: false,
        maintainAspectRatio: false,
        interaction: { mode: 'index', intersect: false },
        scales: { x: { ticks: { color }, grid: { display: false } }, y: { ticks: { color }, grid, beginAtZero: true } },
        plugins: {
          legend: { position: 'bottom', labels: { boxWidth: 12 } },
          // The tooltip shows the value as the query gave it, not as the nearest double.
          tooltip: { callbacks: { label: (at) => `${at.dataset.label}: ${rows[at.dataIndex]![at.datasetIndex + 1]}` } },
        },
      },
    });
    return () => chart.destroy();
  }, [type, data, theme]);
  return (
    <div class="chart">
      <canvas ref={canvas} role="img" aria-label={`${title}, as a ${type} chart`} />
    </div>
  );
}
