// The data that report.cpp writes. Arrays of numbers that are long travel as base64.
interface Coloring { name: string; colors: string; legend: string }
interface Cloud { positions: string; colorings: Coloring[]; before: number[] | null }
interface Overlay { name: string; lines: boolean; positions: string; color: number[] }
interface Table { title: string; rows: string[][]; hasHead: boolean }
interface Series { name: string; x: number[]; values: number[] }
interface Chart { title: string; xLabel: string; yLabel: string; series: Series[]; doubted: number[][] }
interface Grid { title: string; width: number; height: number; cells: string }
interface ReportData {
  title: string; verdict: string; good: boolean; command: string; version: string; radius: number; zIsUp: boolean;
  notes: string[]; tables: Table[]; charts: Chart[]; grids: Grid[]; clouds: Cloud[]; overlays: Overlay[];
}
declare const THREE: any;
